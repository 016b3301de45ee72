"""Three ways to the canonical form of a received vector.

A coset with a word of weight at most t has only one such word, and that word is its canonical form.
So the form is the error if its weight is at most t, and otherwise there were more than t errors.
"""

from collections.abc import Callable
from itertools import count
from typing import NamedTuple

import numpy as np

from equivsolve.errors import InputError
from equivsolve.groebner.forms import Forms
from equivsolve.groebner.level import Level, terms_of
from equivsolve.groebner.reduction import Reducer
from equivsolve.groebner.words import vector_of
from equivsolve.runtime.jit import Array
from equivsolve.runtime.limits import checkpoint


class Decoded(NamedTuple):
    """The received word is `codeword` plus `error`."""

    codeword: tuple[int, ...]
    error: tuple[int, ...]


def by_syndrome(forms: Forms, vector: Array) -> Array | None:
    """Look the coset up level by level, and give up past level t. With e errors, it builds e."""
    syndrome = forms.packing.of_vector(vector)
    while (form := forms.find(syndrome)) < 0:
        if not forms.corrects(len(forms.ends)):
            return None
    return vector_of(forms.field, forms.n, forms.rows[form])


def by_basis(forms: Forms, level: Callable[[int], Level], vector: Array) -> Array:
    """Reduce by G. No head of a level above the word's weight can divide it, so those are left."""
    if forms.field.q != 2:
        raise InputError(f"reduction by the basis can cycle over {forms.field}: decode by matphi")
    binomials = []
    for number in count():
        if number > np.count_nonzero(vector):
            break
        binomials.append(terms_of(level(number)))
        vector = Reducer(binomials).reduce(vector[None])[0]
    return vector


def by_matphi(forms: Forms, matphi: Array, vector: Array) -> Array:
    """Start at 1 and multiply by the variables of the word, one step of matphi for each."""
    place = 0
    for variable, exponent in enumerate(forms.field.digits(vector).ravel().tolist()):
        checkpoint()
        for _ in range(exponent):
            place = int(matphi[place, variable])
    level = int(np.searchsorted(forms.ends, place, "right"))
    form = forms.order(level)[place - forms.end(level - 1)]
    return vector_of(forms.field, forms.n, forms.rows[form])
