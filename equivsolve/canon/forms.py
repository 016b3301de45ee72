"""`canonical`: the canonical code of a subject, a verified witness onto it, and its hash."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from equivsolve.algebra.field import Field, field_of
from equivsolve.canon.batches import Labelled, label_all, may_batch
from equivsolve.canon.normal import normal_form
from equivsolve.canon.sides import canonical_order
from equivsolve.code import Code, digest_of_space, supplied
from equivsolve.errors import InputError, LimitError
from equivsolve.formats.hashes import HASH
from equivsolve.questions.problem import as_notion, side_of
from equivsolve.runtime.jit import Array
from equivsolve.runtime.limits import checkpoint, limited, phase
from equivsolve.subjects.choice import encode
from equivsolve.subjects.encoding import Encoding
from equivsolve.subjects.kinds import Subject, check_notion, check_swap, digest
from equivsolve.verifier import carry_spaces
from equivsolve.witness import Notion, Witness

VERSION = 1
_BATCH = 4096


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
        short = short_forms(subjects, notion)
    forms: list[Canonical | ShortForm | str] = []
    for subject, form in zip(subjects, short, strict=True):
        if form:
            forms.append(form)
            continue
        with limited(seconds, memory) as reasons:
            forms.append(form_of(subject, notion, swap))
        forms += reasons
    return forms


def hash_prefix(notion: Notion, swap: bool) -> str:
    """Local Cliffords hold the Hadamards already, so there `swap` changes nothing."""
    return f"v{VERSION}:{notion}{'+swap' * (swap and notion is Notion.PERMUTATION)}:"


def check_hash(text: str, notion: Notion, swap: bool) -> None:
    """A hash for another question matches nothing, so every code would pass for new."""
    if not HASH.fullmatch(text):
        raise InputError(f"{text[:100]!r} is neither a code nor a hash")
    if not text.startswith(prefix := hash_prefix(notion, swap)):
        raise InputError(f"this hash starts with {text[:-64]} but the question needs {prefix}")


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


@dataclass(frozen=True)
class ShortForm:
    """The form of one code of a batch, verified already. Its parts are made when asked for."""

    hash: str
    permutation: Array
    scalars: Array | None
    frobenius: int
    _space: tuple[Field, Array, bool]

    @cached_property
    def code(self) -> Code:
        field, rows, is_dual = self._space
        return Code(field, Code(field, rows.copy(), is_dual).generator_matrix())

    @property
    def witness(self) -> Witness:
        scalars = None if self.scalars is None else self.scalars.tolist()
        return Witness(self.permutation.tolist(), scalars, self.frobenius)


def may_be_short(subject: Subject) -> bool:
    return isinstance(subject, Code) and may_batch(field_of(subject.q), subject.n, scaled=False)


def short_forms(subjects: Sequence[Subject], notion: Notion) -> list[ShortForm | None]:
    """The forms of the small classical codes among these. The others get None."""
    forms: list[ShortForm | None] = [None] * len(subjects)
    scaled, shapes = notion is not Notion.PERMUTATION, defaultdict(list)
    for place, code in enumerate(subjects):
        if isinstance(code, Code):
            rows, is_check = supplied(code)
            shapes[code.q, rows.shape, is_check].append((place, rows))
    for (q, (_, n), is_check), members in shapes.items():
        for at in range(0, len(members) if may_batch(field_of(q), n, scaled) else 0, _BATCH):
            places, matrices = zip(*members[at : at + _BATCH], strict=True)
            found = batch_forms(field_of(q), np.array(matrices), is_check, notion)
            for place, form in zip(places, found, strict=True):
                forms[place] = form
    return forms


def batch_forms(
    field: Field, matrices: Array, is_check: bool, notion: Notion
) -> list[ShortForm | None]:
    """For a stack of matrices that `may_batch` allows."""
    powers = range(field.m if notion is Notion.SEMILINEAR else 1)
    scaled = notion is not Notion.PERMUTATION
    each = [
        _verified(
            field, label_all(field, field.frobenius(matrices, p), is_check, scaled), notion, p
        )
        for p in powers
    ]
    if len(each) == 1:
        return each[0]
    return [
        min(filter(None, forms), key=lambda form: form.hash) if all(forms) else None
        for forms in zip(*each, strict=True)
    ]


def _verified(field: Field, found: Labelled, notion: Notion, power: int) -> list[ShortForm | None]:
    checkpoint()
    holds = carry_spaces(field, found.sources, found.forms, found.permutations, found.scalars)
    if not holds[found.done > 0].all():
        raise RuntimeError("the search proposed a witness that failed verification")
    scalars = None
    if notion is not Notion.PERMUTATION:  # a code takes the inverses of the scalars of its dual
        scalars = np.where(found.is_dual[:, None], field.power(found.scalars, -1), found.scalars)
    prefix, forms = hash_prefix(notion, False), []
    flags = zip(found.done.tolist(), found.ranks.tolist(), found.is_dual.tolist(), strict=True)
    for c, (done, rank, is_dual) in enumerate(flags):
        rows = found.forms[c, :rank]
        text = prefix + digest_of_space(field.q, rows, is_dual)
        own = None if scalars is None else scalars[c]
        space = field, rows, bool(is_dual)
        forms.append(ShortForm(text, found.permutations[c], own, power, space) if done else None)
    return forms
