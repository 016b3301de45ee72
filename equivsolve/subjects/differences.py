"""An invariant that tells apart functions whose spectra agree, as those of APN functions do.

Join two points z and w of the graph if x + y + z + w is the sum of two points, for a fixed pair
x, y. An affine map keeps such sums. So it keeps, for each pair, how many neighbours any two points
have in common.
"""

import numpy as np

from equivsolve.code import Code
from equivsolve.runtime.jit import Array, lean_kernel, mix, popcount
from equivsolve.runtime.limits import checkpoint, require_memory

_MOST_POINTS = 128  # two words a row; the work grows with the fourth power
_MOST_BITS = 18  # there is a row for each vector of the graph's span


def common_neighbours(graph: Code) -> int:
    """A hash for the code of (1, x, F(x)). It is 0 past a size, which is an invariant too."""
    if graph.n > _MOST_POINTS or graph.k > _MOST_BITS:
        return 0
    checkpoint()
    require_memory(20 << graph.k, "the neighbours of a function's points")
    points = (1 << np.arange(graph.k)) @ graph.generator_matrix()
    sums = np.unique(points[:, None] ^ points)
    neighbours = np.zeros((1 << graph.k, 2), np.uint64)
    for w, point in enumerate(points.tolist()):
        neighbours[sums ^ point, w // 64] |= np.uint64(1 << w % 64)
    return int(_over_pairs(points, sums, neighbours, np.empty((2, graph.n), np.uint64)))


@lean_kernel
def _over_pairs(points: Array, sums: Array, neighbours: Array, rows: Array) -> np.uint64:
    total = np.uint64(0)
    low, high = rows[0], rows[1]
    for pair in sums:
        for z in range(len(points)):
            low[z], high[z] = neighbours[pair ^ points[z], 0], neighbours[pair ^ points[z], 1]
        moment = 0  # the fourth, as the lower ones often follow from the spectra
        for z in range(len(points)):
            for other in range(z):
                common = popcount(low[z] & low[other]) + popcount(high[z] & high[other])
                moment += (common * common) * (common * common)
        total += mix(moment)
    return total
