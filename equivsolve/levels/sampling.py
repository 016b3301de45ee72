"""Light words found by chance. A sample may miss any word, so it can only ever suggest a witness."""

from math import log

import numpy as np

from equivsolve.algebra.echelon import Echelon
from equivsolve.algebra.products import pack, unpack
from equivsolve.jit import Array, scramble
from equivsolve.levels.stern import binary_rounds, general_rounds


class Sampler:
    """Collects the lightest words that it meets, up to the first weight that gives `enough`."""

    def __init__(self, space: Echelon, enough: int, seed: int) -> None:
        field, n, k = space.field, space.n, space.k
        self._field, self._n, self._enough = field, n, enough
        rows = np.concatenate([space.rows, np.zeros((1, n), field.dtype)])
        self._rows = pack(rows) if field.q == 2 else rows
        self._pivots, self._free = space.pivots.copy(), space.free()
        self._luck = np.array([seed], np.uint64)
        pairs = k * k // 8 * (field.q - 1)
        self._both = pairs <= 30_000
        sums = max(2, pairs if self._both else k // 2)
        self._window = min(int(log(sums, field.q) + (0.5 if field.q == 2 else 1.2)), (n - k) // 2)
        width = self._rows.shape[1]
        if field.q == 2:
            self.round_cost = 1000 + sums * (8 + 2 * width) + k * k * width / 10
        else:
            self.round_cost = 1000 + sums * (100 + n) + k * k * n / 8
        self._salts = scramble(np.arange(width))
        self._ceiling = n
        self._words, self._weights = self._rows[:0].copy(), np.zeros(0, np.int64)
        self._most = 200_000_000 // self._rows[0].nbytes // 4
        self.meetings = np.zeros(n + 1, np.int64)
        """How often a word of each weight was met, repeats included."""

    def run(self, effort: float, stop: Array) -> None:
        """Search for about this many nanoseconds."""
        rounds = max(1, int(effort / self.round_cost))
        batches: list[Array] = []
        while rounds > 0 and not stop[0]:
            room = min(max(256, len(self._words) // 2), 4 * self._most)
            out = np.empty((room, self._rows.shape[1]), self._rows.dtype)
            some = min(rounds, max(1, int(5e7 / self.round_cost)))
            state = self._rows, self._pivots, self._free, self._luck
            settings = self._window, self._both, self._ceiling, some, out
            if self._field.q == 2:
                done, written = binary_rounds(*state, *settings)
            else:
                done, written = general_rounds(self._field.tables, *state, *settings)
            rounds -= done
            batches.append(out[:written])
            if rounds <= 0 or sum(map(len, batches)) > len(self._words):
                self._merge(np.concatenate(batches))
                batches = []

    def levels(self) -> dict[int, Array]:
        """The distinct words so far, by weight."""
        return {w: self._words[self._weights == w] for w in np.unique(self._weights).tolist()}

    def dense(self, words: Array) -> Array:
        return unpack(words, self._n) if self._field.q == 2 else words

    def want_more(self) -> None:
        self._enough, self._ceiling = min(self._most, 4 * len(self._words)), self._n

    def _merge(self, new: Array) -> None:
        field = self._field
        if field.q == 2:
            weights = np.bitwise_count(new).sum(axis=1, dtype=np.int64)
        else:
            weights = np.count_nonzero(new, axis=1)
            leading = new[np.arange(len(new)), (new != 0).argmax(axis=1)]
            new = field.multiply(new, field.power(leading, -1)[:, None])
        self.meetings += np.bincount(weights, minlength=self._n + 1)
        words, weights = np.concatenate([self._words, new]), np.append(self._weights, weights)
        hashes = (scramble(words) if field.q == 2 else words) @ self._salts
        order = np.argsort(hashes)
        keep = order[np.flatnonzero(np.diff(hashes[order], prepend=np.uint64(1)))]
        totals = np.cumsum(np.bincount(weights[keep], minlength=self._n + 1))
        enough = int(np.searchsorted(totals, self._enough))
        fitting = int(np.searchsorted(totals, self._most, side="right")) - 1
        self._ceiling = min(self._ceiling, enough, fitting)
        keep = keep[weights[keep] <= self._ceiling]
        self._words, self._weights = words.take(keep, axis=0), weights[keep]
        self.meetings[self._ceiling + 1 :] = 0
