"""The options that say how to read codes, shared by every command."""

import argparse
from collections.abc import Sequence

from equivsolve.code import Code
from equivsolve.formats import read_code


def add_input_options(parser: argparse.ArgumentParser, *, pair: bool = False) -> None:
    """Add --field, --matrix and so on. With `pair`, also their forms for side A and side B."""
    parser.add_argument("--field", type=int, metavar="Q")
    parser.add_argument("--matrix", choices=["generator", "check"])


def load_codes(args: argparse.Namespace, sources: Sequence[str], side: str = "") -> list[Code]:
    """Read one code from each source, and echo what was read. `side` is "a", "b" or neither."""
    return [read_code(source, field=args.field, matrix=args.matrix) for source in sources]
