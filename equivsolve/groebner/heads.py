"""The binomials of one level of the reduced basis.

A head is a word outside N all of whose immediate divisors are in N, and its tail is the form of its
coset. Each head is met once, as a form times a variable that is no earlier than the form's last. A
word is in N when the form with its syndrome is that very word.

Over GF(2) it is enough that this form ends in the word's last variable x. N holds the divisors of
its words there, so the form and the word, each divided by x, are both forms, and of one coset.
"""

import numpy as np

from equivsolve.groebner.forms import LAST, Forms
from equivsolve.groebner.words import compare, divide, multiply
from equivsolve.levels.syndromes import Rule, add, slot_of
from equivsolve.runtime.jit import Array, inner_kernel, wide
from equivsolve.runtime.limits import memory, phase, require_memory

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

    def finish(self) -> Array:
        """The binomials."""
        name = f"level {self._level} of the reduced basis"
        start, stop = self._pieces[-1][0], self._forms.end(self._level)
        if self._level > 1 and self._forms.corrects(self._level):
            stop = start  # every word of the level is a form
        found = sum(len(piece) for _, piece in self._pieces)
        if _BYTES * (stop - start) * len(self._forms.columns) > memory() / 2:
            # They might not fit. Estimate their number first, from forms spread over the range.
            sample = np.random.default_rng(0).integers(start, stop + (start == stop), self._step)
            share = len(self._heads(sample[sample < stop])) / len(sample)
            require_memory(_BYTES * (found + int(share * (stop - start))), name)
        for at in range(start, stop, self._step):
            with phase(name):
                end = min(at + self._step, stop)
                self._pieces.append((end, self._heads(np.arange(at, end))))
                found += len(self._pieces[-1][1])
                require_memory(_BYTES * found, name)
        return np.concatenate([piece for _, piece in self._pieces])

    def _heads(self, parents: Array) -> Array:
        forms = self._forms
        out = np.empty((len(parents) * len(forms.columns), 3), np.int32)
        words = np.zeros((2, forms.rows.shape[1] + 1), np.int64)
        shape = (forms.field.q, forms.field.m, forms.end(self._level - 1))
        known = (*forms.table, forms.columns, forms.negated, forms.rows, forms.marks)
        return out[: _heads(*known, shape, parents, words, out)].copy()


@inner_kernel
def _heads(
    rule: Rule,
    slots: Array,
    syndromes: Array,
    columns: Array,
    negated: Array,
    rows: Array,
    marks: Array,
    shape: tuple[int, int, int],
    parents: Array,
    words: Array,
    out: Array,
) -> int:
    q, m, first = shape
    own, spare = len(syndromes) - 2, len(syndromes) - 1
    head, divisor = wide(0), wide(1)  # the rows of `words`
    count = 0
    for i in range(len(parents)):
        parent = parents[i]
        last = wide(marks[parent, LAST])
        boundary = (last // m + 1) * m
        start, stop = (boundary, len(columns)) if parent < first else (last, boundary)
        for x in range(max(0, start), stop):
            add(rule, syndromes, own, parent, columns, x)
            for place in range(rows.shape[1]):
                factor = rows[parent, place]
                if not factor or factor >> 32 == x:  # dividing by x gives the parent
                    continue
                add(rule, syndromes, spare, own, negated, factor >> 32)
                form = wide(slots[slot_of(rule, slots, syndromes, spare)] - 1)
                if form < 0 or marks[form, LAST] != x:
                    break
                if q > 2:
                    multiply(rows, parent, x, words, head)
                    divide(words, head, place, divisor)
                    if compare(words, divisor, rows, form):
                        break
            else:
                tail = wide(slots[slot_of(rule, slots, syndromes, own)] - 1)
                if marks[tail, LAST] == x:
                    multiply(rows, parent, x, words, head)
                    if q == 2 or not compare(words, head, rows, tail):
                        continue
                out[count, PARENT], out[count, VARIABLE], out[count, TAIL] = parent, x, tail
                count += 1
    return count
