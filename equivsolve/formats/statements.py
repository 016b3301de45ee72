"""What a script says about a matrix in it: its name, its field and its role.

Only calls that are known to keep the rows may stand around a matrix. Anything else, a transpose for
instance, would have to be evaluated, and is refused.
"""

import re

from equivsolve.errors import InputError
from equivsolve.formats.found import CHECK, FIELD_CALL, GENERATOR, ORDER, Found, order_of
from equivsolve.formats.headings import mentioned_field

SCALAR = r"Z\([\d^, ]++\)(?:\s*+\^\s*+\d++)?|One\(\s*+\w++(?:\([\d^, ]++\))?\s*+\)"
_SCALAR_FIELD = re.compile(rf"\bZ\(\s*+{ORDER}\s*+\)")
_GALOIS_ORDER = re.compile(rf"\border\s*+=\s*+{ORDER}")
_BINDING = re.compile(
    r"^[ \t>]*+(?:(?:gap>|sage:) )?(\w++)(?:\.?<\w++>)?\s*+:?=\s*+"
    r"((?:\w++\.)?(?:GF|FiniteField|GaloisField)\s*+\(\s*+\d[^;\n\[]{0,300}+(?:\[[\d, ]++\]\))?"
    r"|(?:ext|ExtensionField)\s*+<[^;\n]{0,300}+)",
    re.MULTILINE,
)
_POLYNOMIAL = re.compile(r"(?:modulus|irreducible_poly)\s*+=\s*+[\"']?([^\"'),]*+)")
_EXTENSION = re.compile(r"<\s*+(?:GF|FiniteField)\(\s*+(\d{1,9})\s*+\)[^|]*+\|\s*+([^>]++)>")
_ROLES = {
    "GeneratorMatCode": GENERATOR,
    "LinearCode": GENERATOR,
    "CheckMatCode": CHECK,
    "from_parity_check_matrix": CHECK,
}
_DUALS = ("Dual", "DualCode")
_ALGEBRAIC = {*_ROLES, *_DUALS, "Matrix", "matrix", "ImmutableMatrix"}
_NEUTRAL = {
    "",
    "array",
    "asarray",
    "csr_matrix",
    "csc_matrix",
    "GF",
    "GF2",
    "rec",
    "dict",
    "Append",
}
_NEUTRAL |= {"Add", "append", "Print", "print", "tensor"}
_USE = re.compile(rf"\b({'|'.join(_ROLES)}|[Mm]atrix)\s*+\(([^;\n\[]{{1,200}}+)")
_NAME = re.compile(r"([^\W\d]\w*+)['\"]?\s*+(?::?=|:)(?!=)")
_CALL = re.compile(r"(?<!\w)(\w*+) ?\(|\)")
_AFTER = re.compile(
    rf"(?:\s*+\*\s*+(?:{SCALAR})|\s*+\)|[ \t]*+%\s*+\d++|\.astype\([\w.]*+\)"
    r"|\s*+,(?![\s\w]*+[\[<]|\s*+[A-Za-z]\w*+\s*+:=)(?:[^;\n()\[\]]|\([^()]*+\))*+(?=\)))*+"
)
_OPERATOR = re.compile(r"'|\.[A-Za-z]|[ \t]*+[*^+@\[]|[ \t]*+-\s*+[\w\[]")


class Script:
    """A text, with the fields that it binds to names and the calls that it makes on names."""

    def __init__(self, text: str) -> None:
        self._text = text
        self._fields: dict[str, str] = {}
        self._uses: dict[str, list[tuple[str, str]]] = {}
        for use in _USE.finditer(text):
            for name in re.findall(r"[^\W\d]\w*", use[2]):
                self._uses.setdefault(name, []).append((use[1], use[2]))
        orders = set(FIELD_CALL.findall(text)) if "GF" in text or "Field" in text else set()
        self._only_order = orders.pop() if len(orders) == 1 else None

    def describe(
        self, found: Found, since: int, start: int, end: int, glue: str, q: int | None
    ) -> None:
        """Fill in the matrix at `start:end`. The matrix before it ended at `since`."""
        lead = self._text[since:start]
        if "=" in lead:
            for binding in _BINDING.finditer(lead.replace(";", "\n")):
                self._fields[binding[1]] = binding[2]
        statement, calls = _statement(lead[-1000:])
        tail = _AFTER.match(self._text, end)
        assert tail
        if operator := _OPERATOR.match(self._text, tail.end()):
            shown = self._text[operator.start() : operator.start() + 20].split()[0]
            raise InputError(f"cannot read {shown!r} after the matrix; nothing is ever evaluated")
        for call in calls:
            if call not in _ALGEBRAIC and call not in _NEUTRAL and call not in self._fields:
                raise InputError(
                    f"the matrix stands in {call[:30]}(...); nothing is ever evaluated"
                )
        if re.search(r"(?:[\w)\]] *+[-+@] *+|~)(?:[\w.]++\(\s*+)?$|\]\s*+\*\s*+$", statement):
            raise InputError("the matrix is part of a formula; nothing is ever evaluated")
        names = _NAME.findall(statement)
        name = names[-1] if names else None
        uses = self._uses.get(name or "", [])[:20]
        for call in (*calls, *(call for call, _ in uses if not found.role)):
            found.role = found.role or _ROLES.get(call)
        if sum(call in _DUALS for call in calls) % 2:
            found.role = GENERATOR if found.role == CHECK else CHECK
        found.call(name)
        around = f"{statement} {glue[:1000]} {tail[0]}"
        later = " ".join(arguments for _, arguments in uses)
        stated = self._field(found, around) or self._field(found, later)
        scalar = _SCALAR_FIELD.search(around)
        if scalar and not stated:
            # [[1, 0]] * Z(2) is also a matrix over GF(4), so the user may name a larger field.
            found.q = order_of(*scalar.groups())
            found.q = q if q and any(found.q**e == q for e in range(17)) else found.q
        elif not stated and self._only_order:
            found.suggested_q = order_of(*self._only_order)
        # galois is the one system here in which an integer's digits are its coefficients.
        algebraic = scalar or glue.strip() or uses or _ALGEBRAIC.intersection(calls)
        found.modular = bool(found.q and (algebraic or "One(" in around or "!" in statement))

    def _field(self, found: Found, text: str) -> bool:
        """Take the field from a call in the text, or from a name that was bound to one."""
        if order := _GALOIS_ORDER.search(text):
            found.q = order_of(*order.groups())
        elif not FIELD_CALL.search(text):
            bound = [name for name in re.findall(r"\w+", text) if name in self._fields]
            if not bound:
                return False
            text = self._fields[bound[-1]]
        if extension := _EXTENSION.search(text):
            degree = max(re.findall(r"\^\s*(\d{1,9})", extension[2]) or [extension[2]], key=_degree)
            found.q = order_of(extension[1], str(_degree(degree)))
            found.polynomial = None if extension[2].strip().isdigit() else extension[2]
            return True
        found.q = found.q if order else mentioned_field(text)
        if found.q is None:
            raise InputError("cannot read the definition of the field")
        if polynomial := _POLYNOMIAL.search(text):
            found.polynomial = polynomial[1].strip()
        elif re.search(r"GF\(\s*+\d++\s*+,\s*+[^\W\d][\w^+*\- ]*+\)", text):  # GAP's GF(p, f)
            raise InputError("cannot read a field that is given by a polynomial; write GF(q)")
        return True


def _degree(text: str) -> int:
    if not re.fullmatch(r"\s*\d{1,9}\s*", text):
        raise InputError("cannot read the definition of the field")
    return int(text)


def _statement(lead: str) -> tuple[str, list[str]]:
    """The start of the statement that the text ends in, and the calls that are open there."""
    lead = lead.rpartition(";")[2]
    opened: list[re.Match[str]] = []
    for mark in _CALL.finditer(lead):
        if mark[0] != ")":
            opened.append(mark)
        elif opened:
            opened.pop()
    # It starts on the line of its outermost call, or on an earlier one that is plainly unfinished.
    start = lead.rfind("\n", 0, opened[0].start() if opened else len(lead)) + 1
    while start and lead[:start].rstrip().endswith(("=", "[", "!", "*", "|", ":")):
        start = lead.rfind("\n", 0, len(lead[:start].rstrip())) + 1
    return lead[start:], [mark[1] for mark in opened]
