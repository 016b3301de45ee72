"""What the lines above a matrix say about it: directives, printed headers and titles."""

import re
from dataclasses import dataclass
from functools import lru_cache

from equivsolve.errors import InputError
from equivsolve.formats.found import (
    CHECK,
    FIELD_CALL,
    GENERATOR,
    ORDER,
    Found,
    order_of,
    parse_order,
    roles_of,
)

_DIRECTIVE = re.compile(
    r"[#%]++[\s,;]*+(?:(equivsolve|field|polynomial|matrix|size|code|name)\s*+[:=][\s,;]*+(.*)"
    r"|(code)\s*+(\d*+)$)",
    re.IGNORECASE,
)
_MAGMA = re.compile(r"\[(\d{1,9}), ?(\d{1,9})(?:, ?[\d. ]++)?\] .*\bCode\b(?: over\b(.*)|$)")
_MATLAB_FIELD = re.compile(rf"GF\({ORDER}\) array\.(?: Primitive [Pp]olynomial = ([^(]++))?")
_GAP_FIELD = re.compile(rf"z = Z\({ORDER}\)$")
_LABEL = re.compile(r"([^\W\d][\w -]{0,40}?) *+(:=|=|:)?(?: *+GF\(.*)?$")


@dataclass(slots=True)
class Heading:
    """The facts that hold for the next matrix."""

    name: str | None = None
    role: str | None = None
    suggested_role: str | None = None
    q: int | None = None
    suggested_q: int | None = None
    polynomial: str | None = None
    size: tuple[int, int] | None = None
    parameters: tuple[int, int] | None = None
    """Magma's [n, k]."""
    line: int = 0
    """Where a line promised that a matrix follows."""
    native: bool = False
    section: bool = False
    """Whether a `# code` line opened this matrix, so that only a directive can end it."""

    def following(self) -> "Heading":
        """What still holds after a matrix: the native directives, and a field that text named."""
        if not self.native:
            return Heading(suggested_q=self.q or self.suggested_q)
        return Heading(None, self.role, None, self.q, None, self.polynomial, native=True)

    def describe(self, found: Found) -> Found:
        found.role, found.suggested_role = self.role, self.suggested_role
        found.q, found.suggested_q, found.polynomial = self.q, self.suggested_q, self.polynomial
        if self.section:
            found.name = self.name
            return found
        found.call(self.name)
        if self.parameters:
            found.role = found.role or GENERATOR
        return found

    def obey(self, key: str, value: str, line: int) -> None:
        """Take in a native directive."""
        if key == "equivsolve":
            if value != "1":
                raise InputError(f"the file has version {value[:20]}; this equivsolve reads 1")
            return
        if key == "field":
            if not self.line or self.q is not None:
                self.polynomial = None  # that of an earlier field
            self.q, self.native = parse_order(re.split(r"\s[#%]", value)[0]), True
        elif key == "polynomial":
            self.polynomial, self.native = value, True
        elif key == "matrix":
            self.role, self.native = roles_of(re.split(r"\s[#%]", value)[0])[0], True
            if self.role is None:
                raise InputError(f"the matrix must be generator or check, not {value[:40]!r}")
        elif key == "size":
            self.size = _size(value) or self.size
        else:
            self.name, self.section = value or None, key == "code"
        self.line = line

    def overhear(self, text: str, line: int) -> None:
        """Take in a line of prose or a comment."""
        if header := _MAGMA.match(text):
            self.parameters, self.line = (int(header[1]), int(header[2])), line
            if header[3] and not FIELD_CALL.search(header[3]):
                raise InputError(f"the code is over{header[3][:40]}, which is not a finite field")
            self.q = mentioned_field(header[3] or "") or self.q
        elif "Additive Code" in text:
            raise InputError("this is an additive code, not a linear one")
        elif header := _MATLAB_FIELD.search(text):
            self.q, self.polynomial = order_of(header[1], header[2]), header[3]
        elif header := _GAP_FIELD.match(text):
            self.q = order_of(header[1], header[2])
        elif "GF" in text:
            self.suggested_q = mentioned_field(text) or self.suggested_q
        if len(text) < 300:
            name, role, suggested = _label(text)
            self.name = self.name if self.section else name or self.name
            self.role = self.role if self.native and self.role else role or self.role
            self.suggested_role = suggested or self.suggested_role


@lru_cache(maxsize=256)
def directive(text: str) -> tuple[str, str] | None:
    """The key and the value, if this comment is a native directive."""
    match = _DIRECTIVE.match(text)
    return match and ((match[1] or match[3]).lower(), (match[2] or match[4] or "").strip())


@lru_cache(maxsize=256)
def _size(text: str) -> tuple[int, int] | None:
    match = re.fullmatch(r"(\d{1,18})[\s,;]*+[x×][\s,;]*+(\d{1,18})", text)
    return match and (int(match[1]), int(match[2]))


@lru_cache(maxsize=256)
def _label(text: str) -> tuple[str | None, str | None, str | None]:
    """The name that a line gives the next matrix, the role that it states, and one it suggests."""
    if label := _LABEL.match(text):
        stated = roles_of(label[1])[0]
        is_name = label[1].isidentifier() and (label[2] in ("=", ":=") or len(label[1]) < 3)
        if stated or is_name:
            return label[1] if is_name else None, stated, None
    words = text.lower()
    check = bool(re.search(r"parity.check|check.matri", words))
    if check == bool(re.search(r"generat(or|ing).matri", words)):
        return None, None, None
    return None, None, CHECK if check else GENERATOR


def mentioned_field(text: str) -> int | None:
    """The last GF(q) in some text."""
    calls = FIELD_CALL.findall(text)
    return order_of(*calls[-1]) if calls else None
