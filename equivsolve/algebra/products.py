"""Matrix products over GF(q), in pieces short enough for a time limit to hold."""

from typing import Any

import numpy as np

from equivsolve.algebra.field import Field, add_in_place, field_of
from equivsolve.runtime.jit import Array, kernel, lean_kernel, wide
from equivsolve.runtime.limits import checkpoint, require_memory


def row_major(matrix: Array) -> Array:
    """The matrix in C order. A large transpose is copied in tiles, to stay in the cache."""
    if matrix.size < 1_000_000 or matrix.flags.c_contiguous:
        return np.ascontiguousarray(matrix)
    out = np.empty(matrix.shape, matrix.dtype)
    for i in range(0, len(matrix), 256):
        checkpoint()
        for j in range(0, matrix.shape[1], 256):
            out[i : i + 256, j : j + 256] = matrix[i : i + 256, j : j + 256]
    return out


def pack(bits: Array) -> Array:
    """Rows of zeros and ones as rows of uint64, least significant bit first."""
    packed = np.zeros((bits.shape[0], -(-bits.shape[1] // 64) * 8), np.uint8)
    packed[:, : -(-bits.shape[1] // 8)] = np.packbits(row_major(bits), axis=1, bitorder="little")
    return packed.view(np.uint64)


def unpack(packed: Array, length: int) -> Array:
    return np.unpackbits(packed.view(np.uint8), axis=1, count=length, bitorder="little")


def product(field: Field, a: Array, b: Array) -> Array:
    """a · b."""
    rows, inner, columns = a.shape[0], a.shape[1], b.shape[1]
    work = rows * inner * columns
    if work == 0:
        return np.zeros((rows, columns), field.dtype)
    if work > 1_000_000:
        require_memory(4 * rows * columns, f"a {rows}×{columns} matrix")
    if field.q == 2:
        return _binary(a, b)
    if field.m == 1:
        return _prime(field, a, b)
    if work > 1_000_000:
        return _extension(field, a, b)
    out = np.zeros((rows, columns), field.dtype)
    _plain(field.tables, np.ascontiguousarray(a), np.ascontiguousarray(b), out)
    return out


def _binary(a: Array, b: Array) -> Array:
    left, right = pack(a).view(np.uint8), pack(b)
    out = np.zeros((len(a), right.shape[1]), np.uint64)
    step = max(1, 200_000_000 // ((len(a) + 256) * right.shape[1]))
    for first in range(0, -(-len(b) // 8), step):
        checkpoint()
        _four_russians(left, right, out, first, min(first + step, -(-len(b) // 8)))
    return unpack(out, b.shape[1])


@kernel
def _four_russians(left: Array, right: Array, out: Array, first: int, last: int) -> None:
    """Add the rows of `right` eight at a time, from a table of their 256 sums."""
    width = right.shape[1]
    sums = np.zeros((256, width), np.uint64)
    for byte in range(first, last):
        for bit in range(min(8, len(right) - 8 * byte)):
            for known in range(1 << bit):
                for w in range(width):
                    sums[known + (1 << bit), w] = sums[known, w] ^ right[8 * byte + bit, w]
        for i in range(len(left)):
            chosen = left[i, byte]
            if chosen:
                for w in range(width):
                    out[i, w] ^= sums[chosen, w]


def _prime(field: Field, a: Array, b: Array) -> Array:
    """Floating-point BLAS is exact while every sum stays below 2^24, or 2^53."""
    small = len(b) * (field.p - 1) ** 2 < 2**24
    real: Any = np.float32 if small else np.float64
    whole: Any = np.uint32 if small else np.uint64
    out = np.empty((len(a), b.shape[1]), field.dtype)
    tile = max(16, min(1024, 8_000_000 // len(b)))
    for j in range(0, b.shape[1], tile):
        right = b[:, j : j + tile].astype(real)
        for i in range(0, len(a), tile):
            checkpoint()
            sums = (a[i : i + tile].astype(real) @ right).astype(whole)
            out[i : i + tile, j : j + tile] = sums - sums // whole(field.p) * whole(field.p)
    return out


def _extension(field: Field, a: Array, b: Array) -> Array:
    """a · b = Σ a_d · (α^d b) with each a_d over GF(p), which is a product of digits."""
    prime, m = field_of(field.p), field.m
    digits = field.digits(np.arange(field.q, dtype=field.dtype)).astype(prime.dtype)
    left = digits[a].reshape(len(a), -1)
    out = np.empty((len(a), b.shape[1]), field.dtype)
    tile = max(1, 4_000_000 // (m * m * max(len(a), len(b))))
    for j in range(0, b.shape[1], tile):
        shifted = field.multiply(b[:, None, j : j + tile], field.exp[:m, None])
        sums = product(prime, left, digits[shifted].reshape(len(b) * m, -1))
        out[:, j : j + tile] = sums.reshape(len(a), -1, m) @ field.exp[:m]
    return out


@lean_kernel
def _plain(tables: Array, a: Array, b: Array, out: Array) -> None:
    for i in range(len(a)):
        for j in range(len(b)):
            if a[i, j]:
                add_in_place(tables, out[i], b[j], wide(a[i, j]))
