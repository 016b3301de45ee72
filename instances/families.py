"""The families that `generate` offers: how each makes a pair, and what is known of its answer."""

from argparse import Namespace
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from equivsolve import instances
from equivsolve.algebra.echelon import echelon
from equivsolve.algebra.field import field_of
from equivsolve.algebra.products import product
from equivsolve.code import Code, compact
from equivsolve.formats import read_code
from equivsolve.instances.parameters import require, stream
from equivsolve.runtime.jit import Array
from equivsolve.subjects.kinds import kind_of


@dataclass(frozen=True)
class Pair:
    """Two sides, not yet disguised. `expected` is None unless `why` proves it."""

    a: Sequence[Code]
    b: Sequence[Code]
    expected: str | None
    why: str
    allow: Array | None = None


@dataclass(frozen=True)
class Family:
    summary: str
    numbers: str  # the names of its integer arguments
    options: str
    build: Callable[[Namespace], Pair]


def _copies(*codes: Code) -> Pair:
    return Pair(codes, codes, "equivalent", "b is a disguised copy of a")


def _sampled(draw: Callable[[Namespace, int], Code]) -> Callable[[Namespace], Pair]:
    def build(args: Namespace) -> Pair:
        if not args.independent:
            return _copies(draw(args, args.seed))
        a, b = draw(args, args.seed), draw(args, args.seed + 2**64)
        return Pair([a], [b], None, "two independent draws")

    return build


def _near_miss(args: Namespace) -> Pair:
    a = instances.random_code(args.n, args.k, args.field, hull=0, seed=args.seed)
    b = instances.near_miss(a, seed=args.seed)
    # Scalars change the projector, so it proves nothing once they are allowed.
    if (args.notion == "permutation" or a.q == 2) and _projector_rows(a) != _projector_rows(b):
        why = "one entry differs; so do the hulls' dimensions or the projectors' row multisets"
        return Pair([a], [b], "not_equivalent", why)
    return Pair([a], [b], None, "one entry differs")


def _projector_rows(code: Code) -> list[bytes] | None:
    """The rows of Gᵀ(GGᵀ)⁻¹G, sorted within and among themselves; None if the hull is not zero."""
    field, rows = field_of(code.q), compact(code)[0].rows
    solved = echelon(field, np.hstack([product(field, rows, rows.T), rows]))
    if solved.pivots[-1] >= len(rows):
        return None
    projector = product(field, rows.T, solved.rows[:, len(rows) :])
    return sorted(row.tobytes() for row in np.sort(projector, axis=1, kind="stable"))


def _apn(args: Namespace) -> Pair:
    m, d, e = args.m, args.d, args.d if args.against is None else args.against
    require(m >= 3, f"the degree of the field must be 3 or more, not {m}")
    a, b = instances.power_function_code(m, d), instances.power_function_code(m, e)
    field, x = field_of(2**m), np.arange(2**m)
    for exponent in (d, e):  # for a power, one derivative stands for all
        derivative = field.power(x, exponent) ^ field.power(x ^ 1, exponent)
        require(np.bincount(derivative).max() == 2, f"x^{exponent} is not APN on {field}")
    order = 2**m - 1
    if any((e - d * 2**i) % order == 0 or (d * e - 2**i) % order == 0 for i in range(m)):
        return Pair([a], [b], "equivalent", "the powers agree up to squaring and inversion")
    why = "APN powers that differ beyond squaring and inversion are CCZ-inequivalent (Yoshiara)"
    return Pair([a], [b], "not_equivalent", why)


def _cfi(args: Namespace) -> Pair:
    a, b = instances.cfi_codes(args.rungs)
    why = "cycle spaces of non-isomorphic 3-connected graphs (Whitney)"
    return Pair([a], [b], "not_equivalent", why)


def _bicycle(args: Namespace) -> Pair:
    terms = {name: value for name in "ab" if (value := getattr(args, name)) is not None}
    return _copies(*instances.bicycle_codes(args.width, args.height, **terms))


def _planar(args: Namespace) -> Pair:
    a, b = args.a or [(1, 0), (2, 0), (0, 2)], args.b or [(0, 0), (2, 1), (2, 2)]
    return _copies(*instances.planar_bicycle_codes(args.width, args.height, a, b))


def _hypergraph_product(args: Namespace) -> Pair:
    weights = args.column_weight, args.row_weight
    factors = (instances.ldpc_code(args.n, *weights, seed=2 * args.seed + i) for i in (0, 1))
    return _copies(*instances.hypergraph_product_codes(*factors))


def _formula(args: Namespace) -> Pair:
    from pysat.solvers import Minisat22

    formula = instances.random_formula(args.variables, args.clauses, seed=args.seed)
    code, allow = instances.formula_code(formula)
    with Minisat22(formula) as solver:
        solvable = solver.solve()
    why = (
        f"the allowed maps are the solutions of a formula that has {'some' if solvable else 'none'}"
    )
    return Pair([code], [code], "equivalent" if solvable else "not_equivalent", why, allow)


def _masked(args: Namespace) -> Pair:
    require(0 <= args.percent <= 100, f"the percentage must be 0 to 100, not {args.percent}")
    [code] = _copy(args).a
    luck = stream(args.seed, "mask").random((code.n, code.n))
    allow = (100 * luck < args.percent) | np.eye(code.n, dtype=bool)
    return Pair([code], [code], "equivalent", "the images of the disguise are allowed", allow)


def _copy(args: Namespace) -> Pair:
    codes = list(map(read_code, args.files))
    for file, code in zip(args.files, codes, strict=True):
        require(
            isinstance(code, Code),
            f"{file}: generate takes a classical code, not {kind_of(code).name}",
        )
    return _copies(instances.direct_sum(*codes))


FAMILIES = {
    "random": Family(
        "a random code",
        "n k",
        "field hull independent",
        _sampled(lambda x, seed: instances.random_code(x.n, x.k, x.field, hull=x.hull, seed=seed)),
    ),
    "near-miss": Family("a random code, and one entry changed", "n k", "field", _near_miss),
    "ldpc": Family(
        "a regular LDPC code",
        "n column_weight row_weight",
        "field independent",
        _sampled(
            lambda x, seed: instances.ldpc_code(
                x.n, x.column_weight, x.row_weight, x.field, seed=seed
            )
        ),
    ),
    "self-dual": Family(
        "a random self-dual code",
        "n",
        "field independent",
        _sampled(lambda x, seed: instances.self_dual_code(x.n, x.field, seed=seed)),
    ),
    "doubly-even": Family(
        "a random doubly-even self-dual code",
        "n",
        "independent",
        _sampled(lambda x, seed: instances.doubly_even_code(x.n, seed=seed)),
    ),
    "qr": Family(
        "the extended quadratic residue code of length P + 1",
        "p",
        "field",
        lambda x: _copies(instances.quadratic_residue_code(x.p, x.field)),
    ),
    "reed-muller": Family(
        "RM(R, M)", "r m", "", lambda x: _copies(instances.reed_muller_code(x.r, x.m))
    ),
    "bch": Family(
        "a narrow-sense BCH code",
        "n distance",
        "field",
        lambda x: _copies(instances.bch_code(x.n, x.distance, x.field)),
    ),
    "hamming": Family(
        "the Hamming code with R checks",
        "r",
        "field",
        lambda x: _copies(instances.hamming_code(x.r, x.field)),
    ),
    "reed-solomon": Family(
        "a Reed–Solomon code",
        "n k",
        "field",
        lambda x: _copies(instances.reed_solomon_code(x.n, x.k, x.field)),
    ),
    "grs": Family(
        "a generalised Reed–Solomon code on random points",
        "n k",
        "field independent",
        _sampled(
            lambda x, seed: instances.generalised_reed_solomon_code(x.n, x.k, x.field, seed=seed)
        ),
    ),
    "pless": Family(
        "the ternary symmetry code of length 2P + 2",
        "p",
        "",
        lambda x: _copies(instances.pless_code(x.p)),
    ),
    "apn": Family("the code of the APN function x^D on GF(2^M)", "m d", "against", _apn),
    "cfi": Family("cycle spaces of two Cai–Fürer–Immerman graphs", "rungs", "", _cfi),
    "bicycle": Family("a bivariate bicycle CSS code", "width height", "a b swap", _bicycle),
    "toric": Family(
        "the toric CSS code", "side", "swap", lambda x: _copies(*instances.toric_codes(x.side))
    ),
    "surface": Family(
        "the rotated surface code, with holes so far apart (0: none)",
        "width height holes",
        "swap",
        lambda x: _copies(*instances.surface_codes(x.width, x.height, x.holes)),
    ),
    "planar": Family("a bivariate bicycle code with edges", "width height", "a b swap", _planar),
    "product": Family(
        "the hypergraph product of two regular LDPC codes",
        "n column_weight row_weight",
        "swap",
        _hypergraph_product,
    ),
    "steiner": Family(
        "the code of the points of a random Steiner triple system",
        "points",
        "independent",
        _sampled(lambda x, seed: instances.steiner_code(x.points, seed=seed)),
    ),
    "3-sat": Family("a random formula, as permitted images", "variables clauses", "", _formula),
    "masked": Family(
        "the code in a file, with random permitted images", "percent", "files", _masked
    ),
    "copy": Family("the code in a file, or the direct sum of several", "", "files", _copy),
}
