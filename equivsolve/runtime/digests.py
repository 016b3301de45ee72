"""SHA-256 (FIPS 180-4) of many short messages of one length, a message in each vector lane.

`hashlib` gives the same digests. On messages this short it holds the GIL, so that threads gain
little, and it takes a fifth of the time of a canonical form.
"""

from typing import Any

import numpy as np

from equivsolve.runtime.jit import Array, inner_kernel, lean_kernel, unsigned
from equivsolve.runtime.lanes import (
    LANES,
    added_32,
    anded,
    load_lanes,
    ored,
    repeated_32,
    shifted_left_32,
    shifted_right_32,
    store,
    xored,
)

HEX_DIGITS = 64
_AT_ONCE, _BLOCK = LANES // 4, 64  # messages; bytes
_PRIMES = np.array([p for p in range(2, 312) if all(p % d for d in range(2, min(p, 18)))], float)
# No root is within a thousand ulps of changing these bits, so they do not depend on the platform.
_INITIAL = (np.sqrt(_PRIMES[:8]) % 1 * 2**32).astype(np.uint32)
_OF_ROUND = (np.cbrt(_PRIMES) % 1 * 2**32).astype(np.uint32)
_HEX = np.frombuffer(bytes(range(256)).hex().encode(), np.uint16)


def hex_digests(head: bytes, tails: Array) -> Array:
    """For each row of bytes the digest of `head` and that row, as a row of ASCII digits."""
    count, length = len(tails), len(head) + tails.shape[1]
    ending = b"\x80" + bytes(-(length + 9) % _BLOCK) + (8 * length).to_bytes(8, "big")
    padded = np.frombuffer(head + bytes(tails.shape[1]) + ending, np.uint8)
    digits = np.empty((count, HEX_DIGITS // 2), np.uint16)
    messages, words = np.tile(padded, (_AT_ONCE, 1)), np.empty((8 + 64, _AT_ONCE), np.uint32)
    _digests(np.ascontiguousarray(tails), len(head), messages, words[:8], words[8:], digits)
    return digits.view(np.uint8)


@inner_kernel
def _turned(x: Any, by: int) -> Any:
    return ored(shifted_right_32(x, repeated_32(by)), shifted_left_32(x, repeated_32(32 - by)))


@inner_kernel
def _sigma(x: Any, first: int, second: int, third: Any) -> Any:
    return xored(xored(_turned(x, first), _turned(x, second)), third)


@inner_kernel
def _row(words: Array, r: int) -> Any:
    return load_lanes(words, r * _AT_ONCE)


@inner_kernel
def _compress(state: Array, w: Array) -> None:
    """Take in one block, which is in the first 16 rows of w."""
    for t in range(16, 64):
        x, y = _row(w, t - 15), _row(w, t - 2)
        x = _sigma(x, 7, 18, shifted_right_32(x, repeated_32(3)))
        y = _sigma(y, 17, 19, shifted_right_32(y, repeated_32(10)))
        store(w, t * _AT_ONCE, added_32(added_32(x, _row(w, t - 16)), added_32(y, _row(w, t - 7))))
    a, b, c, d = _row(state, 0), _row(state, 1), _row(state, 2), _row(state, 3)
    e, f, g, h = _row(state, 4), _row(state, 5), _row(state, 6), _row(state, 7)
    for t in range(64):
        choice, majority = xored(g, anded(e, xored(f, g))), ored(anded(a, b), anded(c, ored(a, b)))
        given = added_32(h, added_32(_row(w, t), repeated_32(_OF_ROUND[t])))
        first = added_32(added_32(given, choice), _sigma(e, 6, 11, _turned(e, 25)))
        second = added_32(majority, _sigma(a, 2, 13, _turned(a, 22)))
        a, b, c, d, e, f, g, h = added_32(first, second), a, b, c, added_32(d, first), e, f, g
    for r, value in enumerate((a, b, c, d, e, f, g, h)):
        store(state, r * _AT_ONCE, added_32(_row(state, r), value))


@lean_kernel
def _digests(
    tails: Array, start: int, messages: Array, state: Array, w: Array, digits: Array
) -> None:
    """Each row of `messages` has the head and the padding, and room for a tail at `start`."""
    for first in range(0, len(tails), _AT_ONCE):
        lanes = min(_AT_ONCE, len(tails) - first)
        for lane in range(lanes):
            tail, room = tails[first + lane], messages[lane, start:]
            for at in range(len(tail)):
                room[at] = tail[at]
        for r in range(8):
            store(state, r * _AT_ONCE, repeated_32(_INITIAL[r]))
        for block in range(0, messages.shape[1], _BLOCK):
            for lane in range(_AT_ONCE):
                for t in range(16):
                    word = 0
                    for byte in range(4):
                        word = word << 8 | messages[lane, unsigned(block + 4 * t + byte)]
                    w[t, lane] = word
            _compress(state, w)
        for lane in range(lanes):
            own = digits[first + lane]
            for r in range(8):
                for byte in range(4):
                    own[4 * r + byte] = _HEX[state[r, lane] >> (24 - 8 * byte) & 255]
