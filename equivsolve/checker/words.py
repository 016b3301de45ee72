"""Complete lists of light words, by the method of Brouwer and Zimmermann."""

from collections.abc import Iterator
from math import comb

import numpy as np

from equivsolve.checker.guards import Array
from equivsolve.checker.spaces import Space

_MOST_FORMS = 16  # any number is sound, and more seldom pay for their elimination


def systematic_forms(space: Space) -> tuple[list[Array], list[int]]:
    """Bases with the identity on some k columns, and how many of those an earlier basis used."""
    forms: list[Array] = []
    overlaps: list[int] = []
    used = np.zeros(space.n, bool)
    while len(forms) < _MOST_FORMS:
        rows, pivots = space.field.eliminate(space.rows, np.argsort(used, kind="stable").tolist())
        if used[pivots].all():
            break
        forms.append(rows)
        overlaps.append(int(used[pivots].sum()))
        used[pivots] = True
    return forms, overlaps


def reach(space: Space, overlaps: list[int], level: int) -> int:
    """The weight up to which every word combines at most `level` rows of one of these bases.

    Any other word has level + 1 non-zero entries on the pivots of each basis, so at least
    level + 1 − overlap on those that are new, and those sets are disjoint.
    """
    return space.n if level >= space.k else sum(max(0, level + 1 - lost) for lost in overlaps) - 1


def listing_work(space: Space, forms: int, level: int) -> int:
    q = space.field.q
    sizes = range(1, min(level, 64) + 1)  # 64 levels are past every limit already
    count = sum(comb(space.k, size) * (q - 1) ** (size - 1) for size in sizes)
    return forms * count * (space.n // 8 + 16 if q == 2 else 8 * space.n)


def light_words(space: Space, weight: int) -> Iterator[Array]:
    """For each weight up to this one, the supports of the words that lighter words do not span.

    A witness keeps weights, and so keeps these sets. The multiples of a word count once.
    """
    if not space.k:
        return
    field = space.field
    forms, overlaps = systematic_forms(space)
    plans = []
    for count in range(1, len(forms) + 1):
        level = next(v for v in range(space.k + 1) if reach(space, overlaps[:count], v) >= weight)
        plans.append((listing_work(space, count, level), count, level))
    work, count, level = min(plans)
    field.meter.spend(work)
    found, size = [_packed(space, space.rows[:0])], 0
    for rows in forms[:count]:
        for batch in _combinations(space, _packed(space, rows), level):
            found.append(batch[_weights(space, batch) <= weight])
            size += found[-1].size
            field.meter.spend(0)
            field.meter.hold(size)
    listed = np.vstack(found)
    weights, lighter = _weights(space, listed), space.spanned(space.rows[:0], 0)
    for each in np.unique(weights):
        words = listed[weights == each]
        field.meter.spend(0, len(words) * space.n)
        if field.q != 2:
            leads = words[np.arange(len(words)), (words != 0).argmax(axis=1)]
            words = field.times(words, field.power(leads, -1)[:, None])
        words = words[list({word.tobytes(): at for at, word in enumerate(words)}.values())]
        if field.q == 2:
            words = np.unpackbits(words.view(np.uint8), axis=1, count=space.n)
        words = words[~lighter.holds(words)]
        if len(words):
            yield words != 0
            lighter = space.spanned(np.vstack([lighter.rows, words]), 0)
        if lighter.k == space.k:
            return


def _combinations(space: Space, rows: Array, level: int) -> Iterator[Array]:
    """Every combination of 1 to `level` rows whose first factor is 1."""
    field = space.field
    sums, ends = rows, list(range(space.k))  # sums[: ends[r]] are those of rows before r
    yield rows
    for size in range(2, level + 1):
        longer: list[Array] = []
        starts, held = [], 0
        for row, end in zip(rows, ends, strict=True):
            starts.append(held)
            for factor in range(1, field.q if end else 0):
                batch = field.add(sums[:end], row if factor == 1 else field.times(row, factor))
                yield batch
                if size < level:
                    held += end
                    field.meter.hold(held * rows.shape[1])
                    longer.append(batch)
        sums, ends = np.vstack([rows[:0], *longer]), starts


def _packed(space: Space, rows: Array) -> Array:
    """Binary words are held 64 entries to a number."""
    if space.field.q != 2:
        return rows
    padded = np.pad(rows, ((0, 0), (0, -space.n % 64)))
    return np.ascontiguousarray(np.packbits(padded, axis=1)).view(np.uint64)


def _weights(space: Space, words: Array) -> Array:
    return np.asarray((np.bitwise_count(words) if space.field.q == 2 else words != 0).sum(axis=1))
