"""Reduction of binary words by the binomials of a reduced basis, and by nothing else.

The heads are kept in a trie. A word is reduced by finding a head that divides it and putting the
tail in its place, with x² → 1 applied at once. Every step lowers the word in an admissible order,
so the process ends. Over larger fields it can cycle, and matphi is used instead.
"""

import numpy as np

from equivsolve.groebner.terms import Terms
from equivsolve.runtime.jit import Array, inner_kernel, wide
from equivsolve.runtime.limits import checkpoint, require_memory

_VARIABLE, _CHILD, _SIBLING, _BINOMIAL = range(4)  # 0 stands for none; binomials count from 1


class Reducer:
    """Some binomials over GF(2), given as heads and tails."""

    def __init__(self, binomials: list[tuple[Terms, Terms]]) -> None:
        width = max(heads.coordinates.shape[1] for heads, _ in binomials)
        count = sum(len(heads.coordinates) for heads, _ in binomials)
        nodes = 1 + sum(heads.coordinates.size for heads, _ in binomials)
        require_memory(16 * nodes + 4 * count * width, f"reducing by {count:,} binomials")
        self._trie = np.zeros((nodes, 4), np.int32)
        self._tails = np.empty((count, width), np.int32)
        used, done = 1, 0
        for heads, tails in binomials:
            for at in range(0, len(heads.coordinates), 100_000):
                checkpoint()
                part = slice(at, at + 100_000)
                keep = (heads.symbols[part] < 2).all(axis=1)  # the squares are built in
                rows = tails.coordinates[part][keep]
                self._tails[done : done + len(rows)] = -1
                self._tails[done : done + len(rows), : rows.shape[1]] = rows
                used = _insert(self._trie, used, heads.coordinates[part][keep], done)
                done += len(rows)

    def reduce(self, words: Array) -> Array:
        """The irreducible forms of standard words, given as rows of zeros and ones."""
        words = np.array(words, np.uint8, order="C")
        path, row = np.zeros(self._tails.shape[1] + 1, np.int64), 0
        while row < len(words):
            checkpoint()
            row = _reduce(self._trie, self._tails, words, row, path)
        return words


@inner_kernel
def _insert(trie: Array, used: int, heads: Array, done: int) -> int:
    """Add heads of one length. None may be a multiple of a head that is there already."""
    for i in range(len(heads)):
        node = wide(0)
        for variable in heads[i]:
            child = wide(trie[node, _CHILD])
            while child and trie[child, _VARIABLE] != variable:
                child = wide(trie[child, _SIBLING])
            if not child:
                child, used = used, used + 1
                trie[child, _VARIABLE], trie[child, _SIBLING] = variable, trie[node, _CHILD]
                trie[node, _CHILD] = child
            node = child
        trie[node, _BINOMIAL] = done + i + 1
    return used


@inner_kernel
def _reduce(trie: Array, tails: Array, words: Array, row: int, path: Array) -> int:
    """Reduce words in place from `row` on, for a short while. Returns the first unfinished row."""
    work = 0
    while row < len(words) and work < 5_000_000:
        depth, node = 0, wide(trie[0, _CHILD])
        while node or depth:  # depth first through the prefixes that divide the word
            work += 1
            if not node:
                depth -= 1
                node = wide(trie[path[depth], _SIBLING])
            elif not words[row, trie[node, _VARIABLE]]:
                node = wide(trie[node, _SIBLING])
            else:
                path[depth] = node
                depth += 1
                if trie[node, _BINOMIAL]:
                    break
                node = wide(trie[node, _CHILD])
        if not node:
            row += 1
            continue
        for i in range(depth):
            words[row, trie[path[i], _VARIABLE]] = 0
        for i in range(tails.shape[1]):
            variable = tails[trie[node, _BINOMIAL] - 1, i]
            if variable >= 0:
                words[row, variable] ^= 1
    return row
