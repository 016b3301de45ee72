"""Damaged files give a code or an InputError, and nothing else.

For a longer run: python tests/formats/test_fuzz.py SEED ROUNDS
"""

import random
import sys
import warnings
from pathlib import Path

import numpy as np
import scipy.io
import scipy.sparse
from format_samples import ROWS, TEXTS, saved

from equivsolve import InputError
from equivsolve.algebra.field import field_of
from equivsolve.formats.detection import parse
from equivsolve.formats.found import Options
from equivsolve.formats.making import make_code
from equivsolve.subjects.kinds import stored

SPARSE = scipy.sparse.csc_array(np.array(ROWS, float))
VARIABLES = {"G": ROWS, "H": SPARSE, "s": {"q": 2, "c": np.array([[1], "x"], object)}}
SAMPLES = [text.encode() for text, _, _ in TEXTS.values()] + 4 * [
    saved(np.save, ROWS),
    saved(np.savez, G=ROWS, q=2),
    saved(np.savez_compressed, [ROWS, ROWS]),
    saved(scipy.sparse.save_npz, SPARSE, compressed=False),
    saved(scipy.io.savemat, VARIABLES),
    saved(scipy.io.savemat, VARIABLES, do_compression=True),
]
SAMPLES += map(Path.read_bytes, sorted((Path(__file__).parents[1] / "fixtures/faults").iterdir()))
PIECES = [bytes([c]) for c in b"[](){}<>,;:=|#%\\\"'.^*+- \t\n0129wZ\0\x7f\xff"]
PIECES += [b"9" * 25, b"9" * 5000, b"1e999", b"65536", b"\n\n", b"...", "²٣".encode(), b"\xff" * 4]


def damaged(rng):
    data = bytearray(rng.choice(SAMPLES))
    for _ in range(rng.choice([1, 1, 2, 5])):
        at, other = rng.randrange(len(data) + 1), rng.choice(SAMPLES)
        piece, start = rng.choice(PIECES), rng.randrange(len(other))
        length, piece = rng.choice(
            [
                (0, piece),
                (len(piece), piece),
                (1, rng.randbytes(1)),
                (rng.randrange(9), b""),
                (len(data), b""),
                (0, other[start : start + 40]),
                (0, other),
            ]
        )
        data[at : at + length] = piece
    return bytes(data), rng.choice([None, None, 2, 3, 4, 9, 13, 256])


def is_read(data, q):
    try:
        with warnings.catch_warnings(action="error"):
            codes = [make_code(found, Options(q))[0] for found in parse(data, Options(q))]
    except InputError:
        return False
    for _, order, rows in map(stored, codes):
        assert rows.dtype == field_of(order).dtype
        assert rows.flags.c_contiguous and rows.flags.writeable
        assert rows.max(initial=0) < order
    return True


def fuzz(seed, rounds):
    rng = random.Random(seed)
    return sum(is_read(*damaged(rng)) for _ in range(rounds))


def test_seeded_damage():
    assert 300 < fuzz(0, 3000) < 2400


def test_dropping_an_empty_column_leaves_the_rows_contiguous():
    assert is_read(b",1,0,0\n,0,1,0", 13)


if __name__ == "__main__":
    print(fuzz(*map(int, sys.argv[1:])), "of the damaged files were read")
