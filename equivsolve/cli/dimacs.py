"""`equivsolve dimacs`: a CNF that is satisfiable exactly when two codes are permutation equivalent.

A permutation carries a code onto another of its dimension exactly when it carries a basis into it,
and exactly when it does so for their duals. The smaller of the two bases is used.
"""

import argparse
import sys
import tempfile
from itertools import islice

from equivsolve.algebra.field import field_of
from equivsolve.cli.console import YES, show_progress
from equivsolve.cli.inputs import add_input_options, load_codes
from equivsolve.cli.supervision import add_limit_options
from equivsolve.cli.timeouts import exit_code
from equivsolve.code import Code, compact, digest_of
from equivsolve.encoders.dimacs import Arithmetic, Formula, clause_bound
from equivsolve.errors import LimitError
from equivsolve.runtime.limits import checkpoint, phase

MAX_CLAUSES = 50_000_000


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("a", metavar="A")
    parser.add_argument("b", metavar="B")
    add_input_options(parser, pair=True)
    add_limit_options(parser)


def execute(args: argparse.Namespace) -> int:
    def work() -> int:
        return _export(load_codes(args, [args.a], "a")[0], load_codes(args, [args.b], "b")[0])

    return exit_code(args, work)


def _export(a: Code, b: Code) -> int:
    header = "c equivsolve-dimacs 1\n" + "".join(
        f"c code {name} q={code.q} n={code.n} k={code.k} sha256={digest_of(code)}\n"
        for name, code in (("A", a), ("B", b))
    )
    if (a.q, a.n, a.k) != (b.q, b.n, b.k):
        print(header + "c the codes differ in field, length or dimension\np cnf 1 2\n1 0\n-1 0")
        return YES
    formula = _formula(a, b)
    # The counts stand before the clauses, so the clauses wait in a file until they are counted.
    with tempfile.TemporaryFile("w+") as body, phase("writing clauses"):
        clauses, count = formula.clauses(), 0
        while piece := list(islice(clauses, 20_000)):
            checkpoint()
            body.write("".join(" ".join(map(str, clause)) + " 0\n" for clause in piece))
            count += len(piece)
        show_progress("")
        sys.stdout.write(header)
        print("c in `map I J V`, V says that coordinate I of A goes to position J of B, from 1")
        for i in range(a.n):
            checkpoint()
            print("\n".join(f"c map {i + 1} {j + 1} {formula.move(i, j)}" for j in range(a.n)))
        print(f"p cnf {formula.variables} {count}")
        body.seek(0)
        while text := body.read(1 << 20):
            checkpoint()
            sys.stdout.write(text)
    return YES


def _formula(a: Code, b: Code) -> Formula:
    field, source, target = field_of(a.q), compact(a)[0], compact(b)[0]
    arithmetic = Arithmetic(field.p, field.m, field.log, field.exp)
    # The checks are systematic: each has a 1, and the other entries of a column of the basis.
    weight = 1 + int((target.rows != 0).sum(axis=0).max())
    bound = clause_bound(arithmetic, a.n, source.k, a.n - source.k, weight)
    if bound > MAX_CLAUSES:
        raise LimitError(
            f"the CNF would have up to {bound:,} clauses, past the limit of {MAX_CLAUSES:,}; "
            "`equivsolve solve` needs no such formula"
        )
    return Formula(arithmetic, source.rows, target.null_rows())
