"""What every generator does first: check its parameters, and start its random numbers."""

import zlib

import numpy as np

from equivsolve.algebra.arrays import MAX_ENTRIES, MAX_LENGTH
from equivsolve.errors import InputError


def require(condition: object, complaint: str) -> None:
    if not condition:
        raise InputError(complaint)


def require_size(rows: int, n: int) -> None:
    """Refuse, before allocating, a matrix that could not be read back."""
    require(1 <= n <= MAX_LENGTH, f"the length must be from 1 to {MAX_LENGTH:,}, not {n}")
    require(
        rows * n <= MAX_ENTRIES,
        f"a {rows}×{n} matrix is past the limit of {MAX_ENTRIES:,} entries",
    )


def stream(seed: int, purpose: str) -> np.random.Generator:
    """Random numbers. Each purpose has its own, so a code and its disguise may share a seed."""
    require(seed >= 0, f"the seed must be 0 or more, not {seed}")
    return np.random.default_rng([seed, zlib.crc32(purpose.encode())])
