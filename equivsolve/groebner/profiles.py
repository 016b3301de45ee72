"""How heads and irreducibles are spread over the coordinates."""

from typing import NamedTuple

import numpy as np

from equivsolve.groebner.terms import Terms
from equivsolve.runtime.limits import checkpoint


class Profile(NamedTuple):
    """For each coordinate, how many pairs of a level use it in the head, and in the tail."""

    heads: tuple[int, ...]
    irreds: tuple[int, ...]


def profile_of(n: int, heads: Terms, tails: Terms) -> Profile:
    return Profile(_uses(n, heads), _uses(n, tails))


def _uses(n: int, terms: Terms) -> tuple[int, ...]:
    counts, coordinates = np.zeros(n + 1, np.int64), terms.coordinates.ravel()
    for at in range(0, len(coordinates), 4_000_000):
        checkpoint()
        counts += np.bincount(coordinates[at : at + 4_000_000] + 1, minlength=n + 1)
    return tuple(counts[1:].tolist())
