"""Options and output that several searching commands share."""

import argparse
from typing import Any

from equivsolve.code import Code
from equivsolve.formats.results import basis_json
from equivsolve.formats.witness_text import as_cycles, as_list
from equivsolve.questions.problem import BACKENDS
from equivsolve.witness import Notion, Witness


def add_search_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--notion",
        choices=[notion.value for notion in Notion],
        default="permutation",
        help="monomial also scales columns; semilinear also applies a field automorphism",
    )
    parser.add_argument("--backend", choices=BACKENDS, default="sat", help="default: sat")
    parser.add_argument("--json", action="store_true", help="print JSON, which counts from 0")


def witness_json(witness: Witness, code: Code) -> dict[str, Any]:
    """A witness that starts from this code."""
    scalars = None if witness.scalars is None else list(witness.scalars)
    return {
        "permutation": list(witness.permutation),
        "scalars": scalars,
        "frobenius": witness.frobenius,
        **basis_json(witness, code),
    }


def witness_line(witness: Witness, code: Code, *, cycles: bool) -> str:
    """A witness on one line, counting from 1."""
    text = (as_cycles if cycles else as_list)(witness.permutation)
    if witness.scalars is not None:
        text += f" scalars {scalars_text(witness, code)}"
    return text + f" frobenius {witness.frobenius}" * (witness.frobenius != 0)


def scalars_text(witness: Witness, code: Code) -> str:
    """The scalars under the polynomial that the code was given in."""
    if given := basis_json(witness, code).get("as_given"):
        return f"{given['scalars']} modulo {given['polynomial']}"
    return str(list(witness.scalars or ()))
