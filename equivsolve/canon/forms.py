"""`canonical`: the canonical code of a subject, a verified witness onto it, and its hash."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from math import inf

import numpy as np

from equivsolve.algebra.echelon import Echelon, echelon
from equivsolve.algebra.field import field_of
from equivsolve.canon.batches import orders_of
from equivsolve.canon.normal import normal_form
from equivsolve.canon.short_forms import ShortForm, short_forms
from equivsolve.canon.sides import FEW_WORDS, LARGE_FIELD, EffortError, canonical_order
from equivsolve.code import Code, compact, supplied
from equivsolve.errors import LimitError
from equivsolve.formats.hashes import hash_prefix
from equivsolve.questions.problem import as_notion, side_of
from equivsolve.relations.hull import gram
from equivsolve.runtime.jit import Array
from equivsolve.runtime.limits import checkpoint, limited, phase
from equivsolve.subjects.choice import encode, encodings_of
from equivsolve.subjects.encoding import Encoding
from equivsolve.subjects.kinds import Subject, check_notion, check_swap, digest
from equivsolve.subjects.stacks import SHORT
from equivsolve.table import LookupTable
from equivsolve.witness import Notion, Witness

# Tuning: beyond these, comparing codes is cheaper than their forms.
_FEW_COLUMNS = 12  # under scalars from a large field
_MOST_WORDS = 1 << 29
_EFFORT = 30_000_000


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
    quick: list[Canonical | ShortForm | None] = [None] * len(subjects)
    with limited(seconds and seconds * len(subjects), memory):
        quick = list(short_forms(subjects, notion))
        left = [place for place, form in enumerate(quick) if not form]
        for place, found in zip(
            left, quick_forms([subjects[p] for p in left], notion, swap), strict=True
        ):
            quick[place] = found
    forms: list[Canonical | ShortForm | str] = []
    for subject, form in zip(subjects, quick, strict=True):
        if form:
            forms.append(form)
            continue
        with limited(seconds, memory) as reasons:
            forms.append(form_of(subject, notion, swap))
        forms += reasons
    return forms


def form_of(subject: Subject, notion: Notion, swap: bool) -> Canonical:
    encodings = encodings_of(subject, notion, swap)
    return _least([image for one in encodings for image in _images(one, inf)], notion, swap)


def may_be_quick(subject: Subject, notion: Notion) -> bool:
    """Whether, if no stack gives it a form, that should still cost less than a comparison."""
    if isinstance(subject, Code):
        scaled = notion is not Notion.PERMUTATION and subject.q > 2
        if subject.n > (_FEW_COLUMNS if scaled and subject.q >= LARGE_FIELD else SHORT):
            return False
        words = subject.q ** (space := compact(subject)[0]).k
        return scaled if words <= FEW_WORDS else words <= _MOST_WORDS and _is_self_orthogonal(space)
    width = 1 if isinstance(subject, LookupTable) else 2 if notion is Notion.PERMUTATION else 3
    return width * subject.n <= SHORT


def _is_self_orthogonal(space: Echelon) -> bool:
    """Then the hull and the projector say nothing, so a comparison too has to list words."""
    return any(gram(space, form).hull.k == space.k for form in {0, space.field.m // 2})


def quick_forms(subjects: Sequence[Subject], notion: Notion, swap: bool) -> list[Canonical | None]:
    """The forms of those that `may_be_quick`, as far as a bounded effort finds them.

    The encodings of stabiliser codes and tables are ordered a stack at a time.
    """
    forms: list[Canonical | None] = [None] * len(subjects)
    encoded: dict[int, list[Encoding]] = {}
    for place, subject in enumerate(subjects):
        checkpoint()
        if not may_be_quick(subject, notion):
            continue
        if not isinstance(subject, Code):
            encoded[place] = encodings_of(subject, notion, swap)
        else:
            with suppress(EffortError):
                forms[place] = _least(_images(encode([subject], notion), _EFFORT), notion, swap)
    orders = _stacked_orders([one for encodings in encoded.values() for one in encodings])
    for place, encodings in encoded.items():
        checkpoint()
        if all(one in orders for one in encodings):
            forms[place] = _least([one.arranged(orders[one]) for one in encodings], notion, swap)
    return forms


def _stacked_orders(encodings: list[Encoding]) -> dict[Encoding, Array]:
    shapes = defaultdict(list)
    orders: dict[Encoding, Array] = {}
    for one in encodings:
        shapes[len(one.codes), one.codes[0].n, one.pattern].append(one)
    for (codes, n, _), alike in shapes.items():
        matrices = [supplied(code).rows for one in alike for code in one.codes]
        matrices = [echelon(field_of(2), m).rows if len(m) > n else m for m in matrices]
        padded = np.zeros((len(matrices), max(1, *map(len, matrices)), n), np.uint8)
        for room, rows in zip(padded, matrices, strict=True):
            room[: len(rows)] = rows
        found = orders_of(padded.reshape(len(alike), codes, -1, n), alike[0].colours())
        orders |= {one: order for one, order in zip(alike, found, strict=True) if order is not None}
    return orders


def _least(images: Iterable[tuple[Subject, Witness]], notion: Notion, swap: bool) -> Canonical:
    """Where there are several encodings or conjugates, the form is the one of least digest."""
    forms = ((digest(image), image, witness) for image, witness in images)
    least, image, witness = min(forms, key=lambda form: form[0])
    return Canonical(image, witness, hash_prefix(notion, swap) + least)


def _images(encoding: Encoding, effort: float) -> Iterator[tuple[Subject, Witness]]:
    plain = side_of(encoding)
    for power in encoding.powers():
        side = plain.conjugate(power)
        order, scalars = canonical_order(side, effort), None
        if encoding.scaled:
            space = side.codes[0]
            logs = space.twist * normal_form(space, order)[1] % (side.field.q - 1)
            scalars = side.field.exp[logs[np.argsort(order)]]
        with phase("verification"):
            yield encoding.arranged(order, scalars, power)
