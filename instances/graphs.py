"""Pairs of binary codes whose coordinates are the edges of a graph or of a torus."""

from collections.abc import Sequence

import numpy as np

from equivsolve.code import Code
from equivsolve.instances.parameters import require, require_size
from equivsolve.runtime.jit import Array

_Terms = Sequence[tuple[int, int]]


def cfi_codes(rungs: int) -> tuple[Code, Code]:
    """The cycle spaces of the two Cai–Fürer–Immerman graphs over a prism, of length 24·rungs.

    Each vertex of the prism becomes the four even subsets of its three edges, and subsets at the
    ends of an edge are joined if they agree on it. In the second graph they must differ on one
    edge. The graphs are 3-connected and not isomorphic, so by Whitney's theorem the codes are not
    equivalent.
    """
    require(rungs >= 3, f"a prism has 3 rungs or more, not {rungs}")
    require_size(8 * rungs, 24 * rungs)
    edges = [(i, 0, rungs + i, 0) for i in range(rungs)]  # each end: a vertex and its port
    edges += [(s + i, 1, s + (i + 1) % rungs, 2) for s in (0, rungs) for i in range(rungs)]
    subsets = list(enumerate((0b000, 0b011, 0b101, 0b110)))

    def cycle_space(twist: bool) -> Code:
        ends = [
            (4 * u + i, 4 * v + j)
            for at, (u, u_port, v, v_port) in enumerate(edges)
            for i, s in subsets
            for j, t in subsets
            if (s >> u_port ^ t >> v_port) & 1 == (twist and at == 0)
        ]
        incidence = np.zeros((8 * rungs, len(ends)), np.uint8)
        incidence[np.array(ends).T, np.arange(len(ends))] = 1
        return Code.from_check(incidence, 2)

    return cycle_space(False), cycle_space(True)


def bicycle_codes(
    width: int,
    height: int,
    a: _Terms = ((3, 0), (0, 1), (0, 2)),
    b: _Terms = ((0, 3), (1, 0), (2, 0)),
) -> tuple[Code, Code]:
    """The row spaces of Hx = [A | B] and Hz = [Bᵀ | Aᵀ] of a bivariate bicycle code.

    A term (i, j) of `a` or `b` is x^i y^j, where x^width = y^height = 1. The default terms give
    [[144,12,12]] at 12 × 6, and a = [(3, 0), (0, 2), (0, 7)] gives [[288,12,18]] at 12 × 12.
    """
    require(min(width, height) >= 1, f"the sides must be 1 or more, not {width} and {height}")
    size = width * height
    require_size(size, 2 * size)
    x, y = np.divmod(np.arange(size), height)

    def matrix(terms: _Terms) -> Array:
        total = np.zeros((size, size), np.uint8)
        for i, j in terms:
            total[
                np.arange(size), (x + i % width) % width * height + (y + j % height) % height
            ] ^= 1
        return total

    left, right = matrix(a), matrix(b)
    hx, hz = np.hstack([left, right]), np.hstack([right.T, left.T])
    return Code.from_generator(hx, 2), Code.from_generator(hz, 2)


def toric_codes(side: int) -> tuple[Code, Code]:
    """The row spaces of Hx and Hz of Kitaev's toric code [[2·side², 2, side]]."""
    return bicycle_codes(side, side, [(0, 0), (1, 0)], [(0, 0), (0, 1)])
