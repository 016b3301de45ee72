"""Turn a user's matrix into an array of field elements."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from equivsolve.algebra.field import Field, field_of
from equivsolve.errors import InputError
from equivsolve.jit import Array


def as_elements(
    matrix: Any, q: int | None, polynomial: int | str | Sequence[int] | None
) -> tuple[Field, Array]:
    """The field, and a fresh C-ordered 2-D array of its elements in the Conway basis."""
    field = field_of(2 if q is None else q)
    array = np.asarray(matrix)
    if array.ndim != 2 or (array.size and not 0 <= array.min() <= array.max() < field.q):
        raise InputError(f"expected a matrix over {field}")
    return field, np.array(array, field.dtype, order="C")
