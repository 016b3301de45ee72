"""Tell the formats apart by their content."""

from equivsolve.errors import InputError
from equivsolve.formats.files import decode
from equivsolve.formats.found import Found
from equivsolve.formats.listing import parse_listing


def parse(data: bytes, q: int | None) -> list[Found]:
    """The matrices in a file, at least one. `q` is the field size that the user gave."""
    matrices = parse_listing(decode(data), q)
    if not matrices:
        raise InputError("no matrix found")
    return matrices
