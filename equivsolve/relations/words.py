"""Divisibility between variables and a set of words that every witness preserves.

A word is coloured by the colours of the variables that divide it, and a coordinate by the colours
of the words that its variable divides. With no coordinate fixed, the first round is the paper's
profile: how many heads, and how many irreducibles, each variable divides. Later rounds, and rounds
after some coordinates are fixed, are the same count under more conditions.
"""

import numpy as np

from equivsolve.algebra.field import Field, inverse, times
from equivsolve.groebner.terms import Terms
from equivsolve.relations.base import Relation, Space, Tier, View
from equivsolve.runtime.jit import Array, kernel, lean_kernel, mix, scramble, unsigned
from equivsolve.runtime.limits import checkpoint

_PIECE = 20_000_000  # entries between two looks at the clock
_FEW = 6  # fewer words than this say too little to be singled out
_NO_SYMBOLS = np.zeros((0, 0), np.int32)


class Words(Relation):
    """Words of one width. Entries that differ in `symbols` are told apart; symbol 0 is padding."""

    tier = Tier.WHOLE

    def __init__(self, coordinates: Array, symbols: Array | None = None) -> None:
        self.coordinates = np.ascontiguousarray(coordinates, np.int32)
        self.symbols = _NO_SYMBOLS if symbols is None else np.ascontiguousarray(symbols, np.int32)
        self.factors = scramble(np.arange(self.symbols.max(initial=0) + 1)) | np.uint64(1)
        self.factors[0] = 0
        self.everything = np.arange(len(coordinates), dtype=np.int32)
        self.width = int(coordinates.shape[1])

    def profile(self, view: View, out: Array) -> float:
        return self.profile_of(self.everything, view.colours, out)

    def profile_of(self, chosen: Array, colours: Array, out: Array) -> float:
        step = max(1, _PIECE // self.width)
        for at in range(0, len(chosen), step):
            checkpoint()
            _spread(
                self.coordinates, self.symbols, self.factors, chosen[at : at + step], colours, out
            )
        return 1.0 + len(chosen) * (3.0 + self.width)

    def narrow(self, chosen: Array | None, coordinate: int) -> Array | None:
        """Those of the chosen words that hold the coordinate, unless they are too few."""
        among = self.everything if chosen is None else chosen
        kept = np.empty(len(among), np.int32)
        count = _holding(self.coordinates, among, np.int32(coordinate), kept)
        return kept[:count].copy() if _FEW <= count < len(among) else chosen

    def relations(self) -> list[Relation]:
        return [self, _Through(self)]


class _Through(Relation):
    """The same count over the words through the fixed coordinates. It fails sooner."""

    tier = Tier.CHEAP

    def __init__(self, words: Words) -> None:
        self._words = words

    def profile(self, view: View, out: Array) -> float:
        chosen = view.through(self._words)
        return 0.0 if chosen is None else self._words.profile_of(chosen, view.colours, out)


def binomials(heads: Terms, tails: Terms, scaled: bool) -> Words:
    """Pairs of words. A witness takes heads to heads; if `scaled`, it may change their entries."""
    head, tail = ((np.sign(t.symbols) if scaled else t.symbols) for t in (heads, tails))
    symbols = np.hstack([2 * head, 2 * tail - np.sign(tail)])
    return Words(np.hstack([heads.coordinates, tails.coordinates]), symbols)


def supports(words: Array) -> tuple[Array, Array]:
    """The coordinates and the entries of words of one weight."""
    n, weight = words.shape[1], int(np.count_nonzero(words[0]))
    coordinates = np.empty((len(words), weight), np.int32)
    entries = np.empty((len(words), weight), words.dtype)
    step = max(1, _PIECE // n)
    for at in range(0, len(words), step):
        checkpoint()
        _compress(words[at : at + step], coordinates[at:].ravel(), entries[at:].ravel())
    return coordinates, entries


def codewords(space: Space, coordinates: Array, entries: Array) -> Words:
    """Words of a space, each given once for all its multiples."""
    field = space.basis.field
    # Supports alone are a weaker invariant, and the choice depends only on the number of words.
    if field.q == 2 or space.scaled or _too_slow(field, entries):
        return Words(coordinates)
    word, scale, _ = standard_multiples(field, entries)
    symbols = np.empty((len(word), entries.shape[1]), np.int32)
    for at in range(0, len(word), 100_000):
        checkpoint()
        part = slice(at, at + 100_000)
        symbols[part] = field.multiply(entries[word[part]], scale[part, None])
    return Words(coordinates[word], symbols)


def _too_slow(field: Field, entries: Array) -> bool:
    multiples = min(field.q, entries.shape[1])
    return multiples > 8 and bool(entries.size * multiples > 200_000_000)


def standard_multiples(field: Field, entries: Array) -> tuple[Array, Array, Array]:
    """Stand in for all the multiples of each word by those whose entries have the least hash.

    The hash ignores the order of the entries and ties are all kept, so a permutation preserves the
    choice. Returns the word and the factor of each multiple, and the hash of each word.
    """
    salts = scramble(np.arange(field.q))
    least = np.empty(len(entries), np.uint64)
    words, scales = [], []
    step = max(1, _PIECE // (entries.shape[1] * min(field.q, entries.shape[1])))
    for at in range(0, len(entries), step):
        checkpoint()
        part = entries[at : at + step]
        chosen = np.zeros(part.shape, field.dtype)
        _least_multiples(field.tables, part, salts, chosen, least[at : at + step])
        where = np.flatnonzero(chosen)
        words.append(at + where // part.shape[1])
        scales.append(chosen.ravel()[where])
    return np.concatenate(words), np.concatenate(scales), least


@kernel
def _least_multiples(
    tables: Array, entries: Array, salts: Array, chosen: Array, least: Array
) -> None:
    """Only the multiples that have an entry 1 compete."""
    width = entries.shape[1]
    seen, hashes = np.full(len(salts), -1), np.zeros(width, np.uint64)
    for w in range(len(entries)):
        least[w] = np.uint64(0xFFFFFFFFFFFFFFFF)
        for i in range(width):
            if seen[entries[w, i]] != w:
                seen[entries[w, i]] = w
                chosen[w, i], hashes[i] = inverse(tables, entries[w, i]), 0
                for j in range(width):
                    hashes[i] += salts[times(tables, entries[w, j], chosen[w, i])]
                least[w] = min(least[w], hashes[i])
        for i in range(width):
            if hashes[i] != least[w]:
                chosen[w, i] = 0


@lean_kernel
def _compress(words: Array, coordinates: Array, entries: Array) -> None:
    at = 0
    for w in range(len(words)):
        for j in range(words.shape[1]):
            if at < len(entries):
                coordinates[at], entries[at] = j, words[w, j]
                at += words[w, j] != 0


@lean_kernel
def _holding(coordinates: Array, among: Array, coordinate: np.int32, kept: Array) -> int:
    count = 0
    for w in among:
        holds = False
        for j in range(coordinates.shape[1]):
            holds |= coordinates[unsigned(w), j] == coordinate
        kept[count] = w
        count += holds
    return count


@lean_kernel
def _spread(
    coordinates: Array, symbols: Array, factors: Array, chosen: Array, colours: Array, out: Array
) -> None:
    for index in chosen:
        w, total = unsigned(index), np.uint64(0)
        if len(symbols):
            for j in range(coordinates.shape[1]):
                total += colours[coordinates[w, j]] * factors[unsigned(symbols[w, j])]
            total = mix(total)
            for j in range(coordinates.shape[1]):
                out[coordinates[w, j]] += total * factors[unsigned(symbols[w, j])]
        else:
            for j in range(coordinates.shape[1]):
                total += colours[unsigned(coordinates[w, j])]
            total = mix(total)
            for j in range(coordinates.shape[1]):
                out[unsigned(coordinates[w, j])] += total
