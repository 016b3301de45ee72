"""Tell the formats apart by their content.

Parsers that a file of plain rows does not need are imported on demand, to keep start-up short.
"""

import json
import re

from equivsolve.errors import InputError
from equivsolve.formats.alist import parse_alist
from equivsolve.formats.files import decode
from equivsolve.formats.found import Found, line_at
from equivsolve.formats.headings import Titles
from equivsolve.formats.listing import parse_listing

_BANNER = re.compile(r'^[ \t"]*+%%?MatrixMarket\b(.*)', re.MULTILINE | re.IGNORECASE)
_QUOTED_JSON = re.compile(r'^[ \t]*+((?:[\[{]\s*+)++)"', re.MULTILINE)
_CONTINUED = re.compile(r"^(?:[^#%\n]*+(?<=\\)\n)++.*+", re.MULTILINE)


def parse(data: bytes, q: int | None) -> list[Found]:
    """The matrices in a file, at least one. `q` is the field size that the user gave."""
    if data.startswith((b"\x93NUMPY", b"PK\x03\x04", b"PK\x05\x06")):
        from equivsolve.formats.numpy_files import parse_npy, parse_npz

        matrices = parse_npz(data) if data.startswith(b"PK") else parse_npy(data)
    elif data.startswith(b"MATLAB ") and b" MAT-file" in data[:20]:
        from equivsolve.formats.matlab_files import parse_mat

        matrices = parse_mat(data)
    else:
        matrices = _parse_text(decode(data), q)
    if not matrices:
        raise InputError("found no matrix in the file" if data.strip() else "the file is empty")
    return matrices


def _parse_text(text: str, q: int | None) -> list[Found]:
    if text.startswith("# equivsolve:"):
        return parse_listing(text, q)
    if "```" in text:
        text = re.sub(r"(?m)^```\w*$", "", text)
    if "%" in text and (banner := _BANNER.search(text, 0, 20_000)):
        from equivsolve.formats.matrix_market import parse_matrix_market

        return parse_matrix_market(text, banner, q)
    if "\\\n" in text:
        text = _CONTINUED.sub(_joined, text)
    if "[" in text or "Code(" in text:
        from equivsolve.formats.expressions import parse_expressions

        matrices = _parse_json(text, q)
        if matrices is not None or (matrices := parse_expressions(text, q)):
            return matrices
    return parse_alist(text) or parse_listing(text, q)


def _parse_json(text: str, q: int | None) -> list[Found] | None:
    """None if the text is something else. Quotes mark JSON; bare lists may be GAP or Python."""
    from equivsolve.formats.json_codes import json_error, parse_json

    quoted = _QUOTED_JSON.search(text, 0, 2000)
    opening = quoted or re.match(r"\s*+(\[)", text)
    if not opening:
        return None
    try:
        matrices = parse_json(text, opening.start(1), q)
    except json.JSONDecodeError as error:
        if quoted:
            raise json_error(error) from None
        return None
    titles, line = Titles(text[: opening.start(1)]), line_at(text, opening.start(1))
    for found in matrices if line > 1 else ():
        titles.add_to(found, line)
    return matrices if matrices or quoted else None


def _joined(lines: re.Match[str]) -> str:
    """Undo GAP's line breaks. A NUL stands in for each line that is lost, to keep the numbering."""
    return lines[0].replace("\\\n", "") + "\n\0" * lines[0].count("\n")
