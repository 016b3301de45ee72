import hashlib

import numpy as np

from equivsolve.runtime.digests import hex_digests


def test_digests_are_those_of_hashlib():
    rng = np.random.default_rng(0)
    for length in [*range(140), 2048]:  # every place of the padding
        head, count = rng.bytes(rng.integers(min(length, 40) + 1)), rng.integers(35)
        tails = rng.integers(0, 256, (count, length - len(head)), np.uint8)
        expected = [hashlib.sha256(head + tail.tobytes()).hexdigest() for tail in tails]
        assert [row.tobytes().decode() for row in hex_digests(head, tails)] == expected
