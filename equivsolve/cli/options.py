"""Options and output that several searching commands share."""

import argparse
import os
from collections.abc import Iterable
from typing import Any

from equivsolve.errors import InputError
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


def check_output(output: str, sources: Iterable[str]) -> None:
    """Refuse at the start an --output that would fail, or destroy an input, after all the work."""
    target = os.path.realpath(output)
    if output == "-":
        raise InputError("--output needs a file, as the report goes to standard output")
    if os.path.isdir(target) or not os.path.isdir(os.path.dirname(target)):
        raise InputError(f"{output}: --output needs a file in a folder that exists")
    for path in sources:
        if target in map(os.path.realpath, (path, path.rpartition(":")[0] or path)):
            raise InputError(f"{output}: --output would overwrite a file that this run reads")


def witness_json(witness: Witness) -> dict[str, Any]:
    scalars = None if witness.scalars is None else list(witness.scalars)
    return {
        "permutation": list(witness.permutation),
        "scalars": scalars,
        "frobenius": witness.frobenius,
    }


def witness_line(witness: Witness, *, cycles: bool) -> str:
    """A witness on one line, counting from 1."""
    text = (as_cycles if cycles else as_list)(witness.permutation)
    if witness.scalars is not None:
        text += f" scalars {list(witness.scalars)}"
    return text + f" frobenius {witness.frobenius}" * (witness.frobenius != 0)
