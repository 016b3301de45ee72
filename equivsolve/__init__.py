"""Are two linear codes the same up to reordering their coordinates, and by which permutation?"""

from equivsolve.code import Code
from equivsolve.errors import InputError, LimitError
from equivsolve.formats import read_code, read_codes, write_code
from equivsolve.groebner.builder import Builder
from equivsolve.result import Result, Status
from equivsolve.verifier import verify
from equivsolve.witness import Notion, Witness

__all__ = [
    "Builder",
    "Code",
    "InputError",
    "LimitError",
    "Notion",
    "Result",
    "Status",
    "Witness",
    "read_code",
    "read_codes",
    "verify",
    "write_code",
]
