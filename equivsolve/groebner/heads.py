"""The binomials of one level of the reduced basis.

A head is a word outside N all of whose immediate divisors are in N, and its tail is the form of its
coset. Each head is met once, as a form times a variable that is no earlier than the form's last. A
word is in N when the form with its syndrome is that very word.
"""

import numpy as np

from equivsolve.groebner.forms import Forms
from equivsolve.groebner.syndromes import Rule, add, slot_of
from equivsolve.groebner.words import EXPONENT, compare, multiply
from equivsolve.jit import Array, kernel, wide
from equivsolve.limits import memory, phase, require_memory

PARENT, VARIABLE, TAIL = range(3)
"""The columns of a list of binomials: the head is the form PARENT times VARIABLE."""

_BYTES = 24  # for one binomial, in the pieces and again when they are joined


class HeadSearch:
    """The search for one level's binomials, which goes on from where it was stopped."""

    def __init__(self, forms: Forms, level: int) -> None:
        self._forms, self._level = forms, level
        self._pieces: list[tuple[int, Array]] = [(forms.end(level - 2), np.empty((0, 3), np.int32))]
        effort = 2_000_000 // (forms.packing.width + forms.rows.shape[1] + 3)
        self._step = max(1, effort // max(1, len(forms.columns)))

    def finish(self, held: int) -> Array:
        """The binomials. `held` bytes are in use elsewhere."""
        name = f"level {self._level} of the reduced basis"
        start, stop = self._pieces[-1][0], self._forms.end(self._level)
        found = sum(len(piece) for _, piece in self._pieces)
        if held + _BYTES * (stop - start) * len(self._forms.columns) > memory():
            # They might not fit. Estimate their number first, from forms spread over the range.
            sample = np.random.default_rng(0).integers(start, stop + (start == stop), self._step)
            share = len(self._heads(sample[sample < stop])) / len(sample)
            require_memory(held + _BYTES * (found + int(share * (stop - start))), name)
        for at in range(start, stop, self._step):
            with phase(name):
                end = min(at + self._step, stop)
                self._pieces.append((end, self._heads(np.arange(at, end))))
                found += len(self._pieces[-1][1])
                require_memory(held + _BYTES * found, name)
        return np.concatenate([piece for _, piece in self._pieces])

    def _heads(self, parents: Array) -> Array:
        forms = self._forms
        out = np.empty((len(parents) * len(forms.columns), 3), np.int32)
        words = np.zeros((2, forms.rows.shape[1] + 1), np.int64)
        shape = (forms.field.m, forms.end(self._level - 1))
        columns = (forms.columns, forms.negated)
        return out[: _heads(*forms.table, *columns, forms.rows, shape, parents, words, out)].copy()


@kernel
def _heads(
    rule: Rule,
    slots: Array,
    syndromes: Array,
    columns: Array,
    negated: Array,
    rows: Array,
    shape: tuple[int, int],
    parents: Array,
    words: Array,
    out: Array,
) -> int:
    m, first = shape
    own, spare = len(syndromes) - 2, len(syndromes) - 1
    head, divisor = wide(0), wide(1)  # the rows of `words`
    count = 0
    for parent in parents:
        last = -1
        for place in range(rows.shape[1]):
            if rows[parent, place]:
                last = rows[parent, place] >> 32
        boundary = (last // m + 1) * m
        start, stop = (boundary, len(columns)) if parent < first else (last, boundary)
        for x in range(max(0, start), stop):
            add(rule, syndromes, own, parent, columns, x)
            multiply(rows, parent, x, words, head)
            place = 0
            while words[head, place] >> 32 != x:  # dividing by x itself gives the parent
                add(rule, syndromes, spare, own, negated, words[head, place] >> 32)
                form = wide(slots[slot_of(rule, slots, syndromes, spare)] - 1)
                gone = -words[head, place] & EXPONENT == 1
                for i in range(words.shape[1]):
                    source = i + (gone and i >= place)
                    words[divisor, i] = words[head, source] if source < words.shape[1] else 0
                words[divisor, place] += not gone
                if form < 0 or compare(words, divisor, rows, form):
                    break
                place += 1
            else:
                tail = wide(slots[slot_of(rule, slots, syndromes, own)] - 1)
                if compare(words, head, rows, tail):
                    out[count, PARENT], out[count, VARIABLE], out[count, TAIL] = parent, x, tail
                    count += 1
    return count
