"""A witness as lines to paste into another system.

Every snippet defines `carry`, which takes a word of the first code to its word in the second. A
plain permutation is also given as `perm`, in the direction of that system's own call.
"""

from collections.abc import Callable

import numpy as np

from equivsolve.algebra.field import Field, field_of
from equivsolve.errors import InputError
from equivsolve.formats.spelling import gap_element, magma_field, power_element
from equivsolve.formats.witness_text import as_list
from equivsolve.witness import Witness


def _sources(witness: Witness) -> list[int]:
    """For each position of the second code, the coordinate that goes there."""
    return list(map(int, np.argsort(witness.permutation)))


def _entry(witness: Witness, field: Field, power: str) -> str:
    """What coordinate i of x becomes."""
    exponent = field.p ** (witness.frobenius % field.m)
    entry = "x[i]" if exponent == 1 else f"x[i]{power}{exponent}"
    return entry if witness.scalars is None else f"scalars[i] * {entry}"


def _gap(witness: Witness, field: Field) -> list[str]:
    lines = [f"perm := PermList({as_list(witness.permutation)});;"]
    if witness.scalars is not None:
        lines += [f"scalars := [{', '.join(gap_element(field, s) for s in witness.scalars)}];;"]
    entry = _entry(witness, field, "^")
    if entry == "x[i]":
        return ["# PermutedCode(A, perm) = B", *lines, "carry := x -> Permuted(x, perm);;"]
    return [*lines, f"carry := x -> Permuted(List([1 .. Length(x)], i -> {entry}), perm);;"]


def _magma(witness: Witness, field: Field) -> list[str]:
    n, entry = len(witness.permutation), _entry(witness, field, "^")
    lines = ["// A^perm eq B"] if entry == "x[i]" else []
    lines += [f"perm := Sym({n}) ! {as_list(witness.permutation)};"]
    if witness.scalars is not None:
        scalars = ", ".join(power_element(field, s, "w^") for s in witness.scalars)
        lines += [magma_field(field), f"scalars := [F | {scalars}];"]
    return [*lines, f"carry := func< x | Vector([{entry} : i in Eltseq(perm^-1)]) >;"]


def _sage(witness: Witness, field: Field) -> list[str]:
    entry = _entry(witness, field, "**")
    lines = [f"columns = {_sources(witness)}"]
    if entry == "x[i]":
        lines = ["# A.permuted_code(perm) == B", *lines]
        lines += ["perm = Permutation([i + 1 for i in columns])"]
    if witness.scalars is not None:
        scalars = ", ".join(power_element(field, s, "w**") for s in witness.scalars)
        lines += [f'w = GF({field.q}, "a").gen()  # use the name that your field has'] * (
            field.m > 1
        )
        lines += [f"scalars = [{scalars}]"]
    return [*lines, f"carry = lambda x: vector([{entry} for i in columns])"]


def _numpy(witness: Witness, field: Field) -> list[str]:
    lines, entry = ["import numpy as np"], "np.asarray(x)"
    exponent = field.p ** (witness.frobenius % field.m)
    if field.m > 1 and (witness.scalars is not None or exponent > 1):
        lines += ["import galois", f"GF = galois.GF({field.q})"]
        entry = "GF(x)" if exponent == 1 else f"GF(x) ** {exponent}"
        if witness.scalars is not None:
            lines += [f"scalars = GF({list(witness.scalars)})"]
            entry = f"scalars * {entry}"
        entry = f"({entry})"
    elif witness.scalars is not None:
        lines += [f"scalars = np.array({list(witness.scalars)}, np.int64)"]
        entry = f"(scalars * {entry} % {field.p})"
    lines += [f"columns = np.array({_sources(witness)})"]
    return [*lines, f"carry = lambda x: {entry}[..., columns]  # a word, or a generator matrix"]


_WRITERS: dict[str, Callable[[Witness, Field], list[str]]] = {
    "gap": _gap,
    "sage": _sage,
    "magma": _magma,
    "numpy": _numpy,
}
SYSTEMS = tuple(_WRITERS)


def snippet(witness: Witness, q: int, system: str) -> str:
    """The lines for one of `SYSTEMS`, with no newline at the end."""
    if system not in _WRITERS:
        raise InputError(f"there is no snippet for {system!r}; choose from {', '.join(SYSTEMS)}")
    return "\n".join(_WRITERS[system](witness, field_of(q)))
