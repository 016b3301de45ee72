"""Words by coordinate: the form in which the search reads heads and tails."""

from typing import NamedTuple

import numpy as np

from equivsolve.runtime.jit import Array
from equivsolve.runtime.limits import require_memory


class Terms(NamedTuple):
    """One word in each row, as two int32 arrays of the same shape.

    `coordinates` ascend and are padded with −1. `symbols` are 0 in the padding and otherwise the
    field element at that coordinate, with q + j for the power x_ij^p (j counts from 0). Over larger
    fields Algorithm 1 can keep other words with an exponent of p or more. At such a coordinate the
    symbol is q + m + the field element, which does not tell the exponents apart.
    """

    coordinates: Array
    symbols: Array


def blank_terms(count: int, width: int) -> Terms:
    """Room for `count` words, not yet filled."""
    require_memory(16 * count * width, f"a list of {count:,} pairs of words")
    return Terms(np.empty((count, width), np.int32), np.empty((count, width), np.int32))
