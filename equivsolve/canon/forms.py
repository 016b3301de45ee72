"""`canonical`: the canonical code of a subject, a verified witness onto it, and its hash."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from equivsolve.canon.normal import normal_form
from equivsolve.canon.short_forms import ShortForm, short_forms
from equivsolve.canon.sides import canonical_order
from equivsolve.errors import LimitError
from equivsolve.formats.hashes import hash_prefix
from equivsolve.questions.problem import as_notion, side_of
from equivsolve.runtime.limits import limited, phase
from equivsolve.subjects.choice import encode
from equivsolve.subjects.encoding import Encoding
from equivsolve.subjects.kinds import Subject, check_notion, check_swap, digest
from equivsolve.witness import Notion, Witness


@dataclass(frozen=True)
class Canonical:
    """Two subjects are equivalent exactly when they have one `hash`, and then one `code`."""

    code: Subject = field(compare=False)
    witness: Witness = field(compare=False)
    hash: str


def canonical(
    code: Subject,
    *,
    notion: str = "permutation",
    swap: bool = False,
    time_limit: float | None = None,
    memory_limit: int | None = None,
) -> Canonical:
    """The canonical form. If a limit runs out there is none, and this raises `LimitError`.

    For a stabiliser code, `swap` also allows a Hadamard on all qubits. The canonical code of a
    lookup table is the binary code of its graph, and the witness is a permutation of its inputs.
    """
    chosen = as_notion(notion)
    check_notion(code, chosen)
    if swap:
        check_swap(code)
    [form] = all_forms([code], chosen, swap, time_limit, memory_limit)
    if isinstance(form, str):
        raise LimitError(form)
    return Canonical(form.code, form.witness, form.hash)


def all_forms(
    subjects: Sequence[Subject],
    notion: Notion,
    swap: bool,
    seconds: float | None,
    memory: int | None,
) -> "list[Canonical | ShortForm | str]":
    """For each its form, or the limit that ran out. The limits are for one subject."""
    short: list[ShortForm | None] = [None] * len(subjects)
    with limited(seconds and seconds * len(subjects), memory):
        short = list(short_forms(subjects, notion))
    forms: list[Canonical | ShortForm | str] = []
    for subject, form in zip(subjects, short, strict=True):
        if form:
            forms.append(form)
            continue
        with limited(seconds, memory) as reasons:
            forms.append(form_of(subject, notion, swap))
        forms += reasons
    return forms


def form_of(subject: Subject, notion: Notion, swap: bool) -> Canonical:
    """Where there are several encodings or conjugates, the form is the one of least digest."""
    first = encode([subject], notion)
    encodings = [encode([subject], notion, True) if each else first for each in first.swaps(swap)]
    forms = (
        (digest(image), image, witness) for one in encodings for image, witness in _images(one)
    )
    least, image, witness = min(forms, key=lambda form: form[0])
    return Canonical(image, witness, hash_prefix(notion, swap) + least)


def _images(encoding: Encoding) -> Iterator[tuple[Subject, Witness]]:
    plain = side_of(encoding)
    for power in encoding.powers():
        side = plain.conjugate(power)
        order, scalars = canonical_order(side), None
        if encoding.scaled:
            space = side.codes[0]
            logs = space.twist * normal_form(space, order)[1] % (side.field.q - 1)
            scalars = side.field.exp[logs[np.argsort(order)]]
        with phase("verification"):
            yield encoding.arranged(order, scalars, power)
