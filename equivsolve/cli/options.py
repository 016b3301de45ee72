"""Options and output that several searching commands share."""

import argparse
from typing import Any

from equivsolve.formats.results import further_keys
from equivsolve.formats.witness_text import as_cycles, as_list
from equivsolve.paulis import IDENTITY
from equivsolve.questions.problem import BACKENDS
from equivsolve.subjects.kinds import Subject
from equivsolve.table import Affine
from equivsolve.witness import Notion, Witness


def add_notion_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--notion",
        choices=[notion.value for notion in Notion],
        default="permutation",
        help="monomial also scales columns; semilinear also applies a field automorphism; "
        "local-clifford is for stabiliser codes; ccz and ea are for lookup tables",
    )


def add_search_options(parser: argparse.ArgumentParser) -> None:
    add_notion_option(parser)
    parser.add_argument("--backend", choices=BACKENDS, default="sat", help="default: sat")
    parser.add_argument("--json", action="store_true", help="print JSON, which counts from 0")


def add_swap_option(parser: argparse.ArgumentParser) -> None:
    summary = "for stabiliser codes, also allow a Hadamard on all qubits (X/Z swap)"
    parser.add_argument("--swap", action="store_true", help=summary)


def witness_json(witness: Witness, code: Subject) -> dict[str, Any]:
    """A witness that starts from this code."""
    scalars = None if witness.scalars is None else list(witness.scalars)
    return {
        "permutation": list(witness.permutation),
        "scalars": scalars,
        "frobenius": witness.frobenius,
        **further_keys(witness, code),
    }


def witness_line(witness: Witness, code: Subject, *, cycles: bool) -> str:
    """A witness on one line, counting from 1."""
    text = (as_cycles if cycles else as_list)(witness.permutation)
    if witness.scalars is not None:
        text += f" scalars {scalars_text(witness, code)}"
    if set(witness.cliffords or ()) - {IDENTITY}:
        text += f" cliffords {','.join(witness.cliffords or ())}"
    if witness.affine:
        text += f" affine {affine_text(witness.affine)}"
    return text + f" frobenius {witness.frobenius}" * (witness.frobenius != 0)


def affine_text(affine: Affine) -> str:
    """The rows of the matrix, and then the constant."""
    *rows, constant = ("".join(map(str, row)) for row in (*affine.matrix, affine.constant))
    return f"{','.join(rows)} + {constant}"


def scalars_text(witness: Witness, code: Subject) -> str:
    """The scalars under the polynomial that the code was given in."""
    if given := further_keys(witness, code).get("as_given"):
        return f"{given['scalars']} modulo {given['polynomial']}"
    return str(list(witness.scalars or ()))
