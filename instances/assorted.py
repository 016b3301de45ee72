"""Short codes of many shapes over many fields, for finding the step that a schedule starves."""

from collections.abc import Callable
from math import gcd

import numpy as np

from equivsolve.algebra.field import Field, field_of
from equivsolve.code import Code
from equivsolve.instances.classical import pless_code, quadratic_residue_code, reed_muller_code
from equivsolve.instances.parameters import stream
from equivsolve.runtime.jit import Array

FIELDS = (
    2,
    3,
    4,
    5,
    7,
    8,
    9,
    11,
    13,
    16,
    19,
    25,
    27,
    31,
    64,
    81,
    127,
    256,
    257,
    59049,
    65521,
    65536,
)
_Rng = np.random.Generator


def _dense(rng: _Rng, field: Field, n: int, k: int) -> Array:
    return rng.integers(0, field.q, (k, n))


def _sparse(rng: _Rng, field: Field, n: int, k: int) -> Array:
    return np.asarray(_dense(rng, field, n, k) * (rng.random((k, n)) < rng.uniform(0.15, 0.5)))


def _few_values(rng: _Rng, field: Field, n: int, k: int) -> Array:
    """Over the prime field, or over 0 and ±1, but for at most one entry."""
    rows = rng.choice([0, 1, field.p - 1], (k, n))
    rows[0, 0] = rng.choice([1, int(rng.integers(field.q))])
    return rows


def _quasi_cyclic(rng: _Rng, field: Field, n: int, k: int) -> Array:
    """Circulants side by side, with a constant at the wrap. Some have a factor 1 − x^s."""
    size = int(rng.choice([d for d in range(2, n + 1) if n % d == 0][-3:]))
    row = rng.choice([0, 1, *rng.integers(0, field.q, 3)], (n // size, size))
    constant, rows = rng.choice([1, 1, int(rng.integers(1, field.q))]), []
    for _ in range(size):
        rows.append(row.ravel())
        row = np.roll(row, 1, axis=1)
        row[:, 0] = field.multiply(row[:, 0], constant)
    return field.subtract(
        np.array(rows), np.roll(rows, rng.integers(size), axis=0) * rng.integers(2)
    )


def _monomials(rng: _Rng, field: Field, n: int, k: int) -> Array:
    """Powers on a subgroup, on the first elements or anywhere: Reed–Solomon and cyclic."""
    order = max(d for d in range(1, n + 1) if (field.q - 1) % d == 0)
    choices = field.exp[: field.q - 1 : (field.q - 1) // order], np.arange(min(n, field.q))
    points = [*choices, rng.permutation(field.q)[:n]][rng.integers(3)]
    powers = np.arange(k) if rng.random() < 0.6 else rng.integers(0, 2 * n, k)
    rows = [field.power(points, e) if e else np.ones(len(points), int) for e in powers.tolist()]
    return np.array(rows[: max(1, min(k, len(points) - 1))])


def _gain_graph(rng: _Rng, field: Field, n: int, k: int) -> Array:
    """Each column joins two rows, with a gain from a small group or from the whole field."""
    rows, step = (
        np.zeros((k + 1, n), int),
        (field.q - 1) // gcd(field.q - 1, int(rng.choice([2, 3, 0]))),
    )
    for j in range(n):
        ends = (
            (j % (k + 1), (j + 1) % (k + 1)) if j < 2 * k else rng.choice(k + 1, 2, replace=False)
        )
        rows[list(ends), j] = 1, field.exp[step * rng.integers(field.q) % (field.q - 1)]
    return rows


def _spike(rng: _Rng, field: Field, n: int, k: int) -> Array:
    """(I | J + D): its supports have far more symmetry than its entries."""
    right = np.ones((n // 2, n // 2), int)
    np.fill_diagonal(right, rng.choice(rng.integers(0, field.q, rng.choice([1, 2, n])), n // 2))
    return np.hstack([np.eye(n // 2, dtype=int), right])


def _tensor(rng: _Rng, field: Field, n: int, k: int) -> Array:
    a = int(rng.integers(2, 5))
    first, second = (_dense(rng, field, m, int(rng.integers(1, m))) for m in (a, max(2, n // a)))
    return field.multiply(first[:, None, :, None], second[:, None]).reshape(
        len(first) * len(second), -1
    )


def _famous(rng: _Rng, field: Field, n: int, k: int) -> Array:
    """The matrix of a small, highly symmetric code, read in this field."""
    codes = [reed_muller_code(1, 4), quadratic_residue_code(17), quadratic_residue_code(11, 3)]
    code = [*codes, reed_muller_code(1, 3), pless_code(5)][rng.integers(5)]
    return np.array([0, 1, field.p - 1])[code.generator_matrix()]


_ALL = (
    _dense,
    _sparse,
    _few_values,
    _quasi_cyclic,
    _monomials,
    _gain_graph,
    _spike,
    _tensor,
    _famous,
)
SHAPES: dict[str, Callable[[_Rng, Field, int, int], Array]] = {
    shape.__name__[1:].replace("_", "-"): shape for shape in _ALL
}


def assorted_code(seed: int, longest: int = 20) -> tuple[str, Code]:
    """A code of random shape, field and size, and the name of its shape."""
    rng = stream(seed, "assorted")
    shape, field = list(SHAPES)[rng.integers(len(SHAPES))], field_of(int(rng.choice(FIELDS)))
    n = int(rng.choice([longest, longest, int(rng.integers(6, longest + 1))]))
    k = int(rng.choice([n // 2, int(rng.integers(2, n - 1))]))
    return shape, Code.from_generator(SHAPES[shape](rng, field, n, k), field.q)
