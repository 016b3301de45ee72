"""Check a witness by mutual reduction to zero. No search code is imported here.

The basis G is the lexicographic Gröbner basis of the code's ideal: x^p − 1, and one binomial for
each row of the echelon form over the prime field. Those rows are the multiples by 1, α, …, α^(m−1)
of the echelon rows over GF(q), so reducing a word by all the binomials is one matrix operation, and
a binomial reduces to zero exactly when its remainder vanishes. σ(G) is again such a basis, for the
order that σ gives the variables.

For a rate above 1/2 the bases are those of the dual codes. They are smaller, and a map carries a
code onto another exactly when, with its scalars inverted, it carries dual onto dual.
"""

from collections.abc import Sequence
from typing import cast

import numpy as np

from equivsolve.algebra.echelon import remainder
from equivsolve.algebra.field import field_of
from equivsolve.code import Code, compact
from equivsolve.errors import InputError
from equivsolve.witness import Witness, moved_rows


def verify(a: Code, b: Code, witness: Witness | Sequence[int]) -> bool:
    """Whether the witness, or the permutation, carries `a` onto `b`."""
    if not (isinstance(a, Code) and isinstance(b, Code)):
        raise InputError("verify takes two Codes: use Code.from_generator or from_check")
    if not isinstance(witness, Witness):
        witness = Witness(cast(tuple[int, ...], witness))  # it checks and converts them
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
