"""Three ways to the canonical form of a received vector.

A coset with a word of weight at most t has only one such word, and that word is its canonical form.
So the form is the error if its weight is at most t, and otherwise there were more than t errors.
"""

from collections.abc import Callable
from itertools import count
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from equivsolve.errors import InputError
from equivsolve.groebner.reduction import Reducer
from equivsolve.groebner.words import vector_of
from equivsolve.jit import Array
from equivsolve.limits import checkpoint

if TYPE_CHECKING:
    from equivsolve.groebner.builder import Builder


class Decoded(NamedTuple):
    """The received word is `codeword` plus `error`."""

    codeword: tuple[int, ...]
    error: tuple[int, ...]


def _by_syndrome(builder: "Builder", vector: Array) -> Array | None:
    """Look the coset up level by level, and give up past level t. With e errors, it builds e."""
    forms = builder._forms
    syndrome = forms.packing.of_vector(vector)
    while (form := forms.find(syndrome)) < 0:
        if not forms.corrects(len(forms.ends)):
            return None
    return vector_of(forms.field, forms.n, forms.rows[form])


def _by_basis(builder: "Builder", vector: Array) -> Array:
    """Reduce by G. No head of a level above the word's weight can divide it, so those are left."""
    if builder._code.q != 2:
        raise InputError(
            f"reduction by the basis can cycle over {builder._code._field}: decode by matphi"
        )
    binomials = []
    for number in count():
        if number > np.count_nonzero(vector):
            break
        level = builder.level(number)
        binomials.append((level._heads, level._tails))
        vector = Reducer(binomials).reduce(vector[None])[0]
    return vector


def _by_matphi(builder: "Builder", vector: Array) -> Array:
    """Start at 1 and multiply by the variables of the word, one step of matphi for each."""
    matphi, forms, place = builder.matphi(), builder._forms, 0
    for variable, exponent in enumerate(forms.field.digits(vector).ravel().tolist()):
        checkpoint()
        for _ in range(exponent):
            place = int(matphi[place, variable])
    level = int(np.searchsorted(forms.ends, place, "right"))
    form = forms.order(level)[place - forms.end(level - 1)]
    return vector_of(forms.field, forms.n, forms.rows[form])


DECODERS: dict[str, Callable[["Builder", Array], Array | None]] = {
    "auto": _by_syndrome,
    "basis": _by_basis,
    "matphi": _by_matphi,
}
