"""Are two linear codes the same up to reordering their coordinates, and by which permutation?"""

from equivsolve.classification.classes import Classification, classify
from equivsolve.code import Code
from equivsolve.errors import InputError, LimitError
from equivsolve.formats import read_code, read_codes, write_code
from equivsolve.groebner.builder import Builder
from equivsolve.groups import Group, automorphisms
from equivsolve.result import Result, Status
from equivsolve.solving import solve, witnesses
from equivsolve.verifier import verify
from equivsolve.witness import Notion, Witness

__all__ = [
    "Builder",
    "Classification",
    "Code",
    "Group",
    "InputError",
    "LimitError",
    "Notion",
    "Result",
    "Status",
    "Witness",
    "automorphisms",
    "classify",
    "read_code",
    "read_codes",
    "solve",
    "verify",
    "witnesses",
    "write_code",
]
