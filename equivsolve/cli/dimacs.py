"""`equivsolve dimacs`: a CNF that is satisfiable exactly when two codes are permutation equivalent.

A permutation carries a code onto another of its dimension exactly when it carries a basis into it,
and exactly when it does so for their duals. The smaller of the two bases is used.
"""

import argparse
import tempfile
from collections.abc import Iterator
from itertools import chain, islice

from equivsolve.algebra.field import field_of
from equivsolve.cli.console import YES, stream
from equivsolve.cli.demands import add_demand_options, demands_of
from equivsolve.cli.inputs import add_input_options, load_codes
from equivsolve.cli.supervision import add_limit_options, supervised
from equivsolve.code import Code, compact, digest_of
from equivsolve.encoders.dimacs import Arithmetic, Formula, clause_bound
from equivsolve.encoders.model import Model
from equivsolve.errors import LimitError
from equivsolve.questions.problem import Problem
from equivsolve.questions.stating import stated_model
from equivsolve.runtime.limits import checkpoint, phase

MAX_CLAUSES = 50_000_000
_PIECE = 20_000  # clauses between two looks at the limits


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("a", metavar="A")
    parser.add_argument("b", metavar="B")
    add_input_options(parser, pair=True)
    add_limit_options(parser)
    add_demand_options(parser.add_argument_group("further demands (coordinates count from 1)"))
    parser.add_argument(
        "--plain",
        action="store_true",
        help="leave out profiles and divisibility, for a cross-check",
    )


def execute(args: argparse.Namespace) -> int:
    def work() -> int:
        [a], [b] = load_codes(args, [args.a], "a"), load_codes(args, [args.b], "b")
        header = "c equivsolve-dimacs 1\n" + "".join(
            f"c code {name} q={code.q} n={code.n} k={code.k} sha256={digest_of(code)}\n"
            for name, code in (("A", a), ("B", b))
        )
        model: Model | str = "the codes differ in field, length or dimension"
        if (a.q, a.n, a.k) == (b.q, b.n, b.k):
            _refuse_if_large(a, b)
            problem = Problem.stated([(a, b)], "permutation", **demands_of(args, (a.n, b.n)))
            model = stated_model(problem, profiles=not args.plain)
        if isinstance(model, str):
            mapping = _map(a.n) if (a.q, a.n, a.k) == (b.q, b.n, b.k) else ()
            stream("".join([header, f"c no witness: {model}\n", *mapping, "p cnf "]))
            stream(f"{a.n**2 if mapping else 1} 2\n1 0\n-1 0\n")
        else:
            formula = Formula(model, _arithmetic(a), compact(a)[0].rows, compact(b)[0].null_rows())
            _write(f"{header}c model: {model}\n", a.n, formula)
        return YES

    return supervised(args, work)


def _write(header: str, n: int, formula: Formula) -> None:
    # The counts stand before the clauses, so the clauses wait in a file until they are counted.
    with tempfile.TemporaryFile("w+") as body, phase("writing clauses"):
        clauses, count = formula.clauses(), 0
        while piece := list(islice(clauses, _PIECE)):
            checkpoint()
            body.write("".join(" ".join(map(str, (*clause, 0))) + "\n" for clause in piece))
            count += len(piece)
        for text in chain([header], _map(n), [f"p cnf {formula.variables} {count}\n"]):
            stream(text)
        body.seek(0)
        while text := body.read(1 << 20):
            checkpoint()
            stream(text)


def _map(n: int) -> Iterator[str]:
    yield "c in `map I J V`, V says that coordinate I of A goes to position J of B, from 1\n"
    for i in range(n):
        checkpoint()
        yield "".join(f"c map {i + 1} {j + 1} {i * n + j + 1}\n" for j in range(n))


def _arithmetic(code: Code) -> Arithmetic:
    field = field_of(code.q)
    return Arithmetic(field.p, field.m, field.log, field.exp)


def _refuse_if_large(a: Code, b: Code) -> None:
    source, target = compact(a)[0], compact(b)[0]
    # The checks are systematic: each has a 1, and the other entries of a column of the basis.
    weight = 1 + int((target.rows != 0).sum(axis=0).max())
    bound = clause_bound(_arithmetic(a), a.n, source.k, a.n - source.k, weight)
    if bound > MAX_CLAUSES:
        raise LimitError(
            f"the CNF would have some {bound:,} clauses, past the limit of {MAX_CLAUSES:,}; "
            "`equivsolve solve` needs no such formula"
        )
