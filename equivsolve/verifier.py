"""Check a witness by mutual reduction to zero. No search code is imported here.

The basis G is the lexicographic Gröbner basis of the code's ideal: x^p − 1, and one binomial for
each row of the echelon form over the prime field. Those rows are the multiples by 1, α, …, α^(m−1)
of the echelon rows over GF(q), so reducing a word by all the binomials is one matrix operation, and
a binomial reduces to zero exactly when its remainder vanishes. σ(G) is again such a basis, for the
order that σ gives the variables.

For a rate above 1/2 the bases are those of the dual codes. They are smaller, and a map carries a
code onto another exactly when, with its scalars inverted, it carries dual onto dual.

Stabiliser codes and lookup tables are checked as what they are, not as the codes that stand for
them in the search.
"""

from collections.abc import Sequence
from typing import cast

import numpy as np

from equivsolve.algebra.echelon import echelon, remainder
from equivsolve.algebra.field import Field, add_in_place, field_of, inverse, times
from equivsolve.algebra.packed import HALF, cancel_in_all, monic, pack_rows, turned
from equivsolve.code import Code, compact
from equivsolve.errors import InputError
from equivsolve.paulis import HADAMARD, IDENTITY
from equivsolve.runtime.jit import Array, inner_kernel, kernel, popcount, unsigned, wide
from equivsolve.stabiliser import StabiliserCode
from equivsolve.table import LookupTable, graph_of, induced_affine, moved_graph
from equivsolve.witness import Notion, Witness, check_fit, moved_rows

STABILISER_CRITERION = "a comparison of the stabilisers' row spaces"
GRAPH_CRITERION = "a check of the affine map on every entry of the tables"


def verify(
    a: Code | StabiliserCode | LookupTable,
    b: Code | StabiliserCode | LookupTable,
    witness: Witness | Sequence[int],
) -> bool:
    """Whether the witness, or the permutation, carries `a` onto `b`."""
    if not any(isinstance(a, k) and isinstance(b, k) for k in (Code, StabiliserCode, LookupTable)):
        raise InputError(
            "verify takes two Codes, two StabiliserCodes or two LookupTables; "
            "for a matrix, use Code.from_generator or from_check"
        )
    if not isinstance(witness, Witness):
        witness = Witness(cast(tuple[int, ...], witness))  # it checks and converts them
    check_fit(witness, a)
    if isinstance(a, Code):
        return _carries_code(a, cast(Code, b), witness)
    if isinstance(a, LookupTable):
        return _carries_graph(a, cast(LookupTable, b), witness)
    return witness.apply(a) == b


def is_of_notion(witness: Witness, notion: Notion, swap: bool = False) -> bool:
    """Whether the notion allows this map. `swap` also allows a Hadamard on all qubits."""
    if witness.frobenius and notion is not Notion.SEMILINEAR:
        return False
    if notion is Notion.PERMUTATION:
        cliffords = set(witness.cliffords or [IDENTITY])
        is_uniform = cliffords == {IDENTITY} or (swap and cliffords == {HADAMARD})
        return is_uniform and set(witness.scalars or ()) <= {1}
    if notion in (Notion.CCZ, Notion.EA):
        if witness.affine is None:
            return False
        bits = len(witness.permutation).bit_length() - 1
        return notion is Notion.CCZ or not any(any(r[bits:]) for r in witness.affine.matrix[:bits])
    return True


def _carries_graph(a: LookupTable, b: LookupTable, witness: Witness) -> bool:
    affine = a.n == b.n and (witness.affine or induced_affine(a, b, witness.permutation))
    if not affine:
        return False
    size = len(affine.constant)
    if max(1, *a.values, *b.values).bit_length() > size - a.input_bits:
        return False
    images = moved_graph(affine, a)
    points = graph_of(b, size - b.input_bits)[1 : 1 + size].take(witness.permutation, axis=1)
    is_invertible = echelon(field_of(2), np.array(affine.matrix, np.uint8)).k == size
    return is_invertible and np.array_equal(images, points)


def _carries_code(a: Code, b: Code, witness: Witness) -> bool:
    field = field_of(a.q)
    source, is_dual = compact(a)
    moved = moved_rows(witness, field, source.rows, is_dual)
    if (a.q, a.n, a.k) != (b.q, b.n, b.k):
        return False
    target, _ = compact(b)
    heads = np.array(witness.permutation, np.int64)[source.pivots]
    if witness.scalars is not None:  # make the heads of σ(G) monic again
        leading = moved[np.arange(source.k), heads]
        moved = field.multiply(moved, field.power(leading, -1)[:, None])
    return not (
        remainder(field, moved, target.rows, target.pivots).any()
        or remainder(field, target.rows, moved, heads).any()
    )


def basis_name(codes: Sequence[Code]) -> str:
    """The basis that `verify` uses for these codes, in words."""
    duals = {compact(code)[1] for code in codes}
    which = "codes or their duals" if len(duals) > 1 else "dual codes" if True in duals else "codes"
    return f"lexicographic Gröbner bases of the {which}"


def carry_spaces(
    field: Field, sources: Array, targets: Array, permutations: Array, scalars: Array
) -> Array:
    """Mutual reduction for many short spaces at once: whether each map carries source onto target.

    Both are stacks of echelon forms, padded with zero rows. A map scales columns, then moves them.
    """
    holds = np.zeros(len(sources), bool)
    if field.q <= 4 and sources.shape[2] <= (64 if field.q == 2 else 32):
        _carry_packed(field.q, sources, targets, permutations, scalars, holds)
    else:
        _carry_spaces(field.tables, sources, targets, permutations, scalars, holds)
    return holds


@kernel
def _carry_packed(
    q: int, sources: Array, targets: Array, permutations: Array, scalars: Array, holds: Array
) -> None:
    moved, bases = np.zeros_like(sources[0]), np.zeros(3 * sources.shape[1], np.uint64)
    for c in range(len(sources)):
        given = sources[c], targets[c], permutations[c], scalars[c], moved, bases
        holds[c] = _carries(wide(2), *given) if q == 2 else _carries(q, *given)


@inner_kernel
def _carries(
    q: int, source: Array, goal: Array, moves: Array, scalars: Array, moved: Array, bases: Array
) -> bool:
    k, n = source.shape
    image, target, rests, both = bases[:k], bases[k : 2 * k], bases[2 * k :], bases[: 2 * k]
    reached = once = twice = left = np.uint64(0)
    for i in range(n):
        j, scalar = unsigned(moves[i]), scalars[i]
        reached |= np.uint64(scalar != 0) << j
        once, twice = once | np.uint64(scalar > 1) << j, twice | np.uint64(scalar > 2) << j
    for r in range(k):
        for i in range(n):
            moved[r, moves[i]] = source[r, i]
    pack_rows(q, moved, image)
    pack_rows(q, goal, target)
    for turn in range(q - 2):  # a scalar is a power of the element 2
        places = twice if turn else once
        for r in range(k):
            image[r] ^= (image[r] ^ turned(q, image[r])) & (places | places << HALF)
    for r in range(k):
        rests[r] = image[r]
    for r in range(k):
        cancel_in_all(q, rests, target[r])
    for r in range(k):  # the image becomes a basis on the way
        cancel_in_all(q, both, monic(q, image[r]))
    for r in range(k):
        left |= rests[r] | target[r]
    return popcount(reached) == n and not left


@kernel
def _carry_spaces(
    tables: Array, sources: Array, targets: Array, permutations: Array, scalars: Array, holds: Array
) -> None:
    _, k, n = sources.shape
    word, pivots = np.zeros(n, sources.dtype), np.zeros(k, np.int64)
    for c in range(len(sources)):
        word[:] = 0
        for i in range(n):
            word[permutations[c, i]] = scalars[c, i] != 0
        holds[c] = word.all()
        for back in range(2):
            rows, basis = (targets[c], sources[c]) if back else (sources[c], targets[c])
            for r in range(k):
                pivots[r] = 0
                while pivots[r] < n - 1 and not basis[r, pivots[r]]:
                    pivots[r] += 1
            for row in rows:
                for i in range(n):
                    j, scalar = permutations[c, i], scalars[c, i]
                    if back:
                        word[i] = times(tables, row[j], inverse(tables, scalar))
                    else:
                        word[j] = times(tables, row[i], scalar)
                for r in range(k):
                    if word[pivots[r]]:
                        minus = times(tables, word[pivots[r]], tables[0] - 1)
                        add_in_place(tables, word, basis[r], wide(minus))
                holds[c] &= not word.any()
