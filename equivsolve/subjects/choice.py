"""Which encoding a subject gets."""

from collections.abc import Sequence
from typing import cast

from equivsolve.code import Code
from equivsolve.stabiliser import StabiliserCode
from equivsolve.subjects.encoding import Encoding
from equivsolve.subjects.functions import Graph
from equivsolve.subjects.kinds import Subject
from equivsolve.subjects.qubits import encode_qubits
from equivsolve.table import LookupTable
from equivsolve.witness import Notion


def encode(subjects: Sequence[Subject], notion: Notion, swapped: bool = False) -> Encoding:
    """For subjects of one kind and length under one map, and a notion that they have.

    `swapped` exchanges X and Z: the halves of a stabiliser code, or the two codes of a pair.
    """
    if isinstance(subjects[0], StabiliserCode):
        return encode_qubits(cast(Sequence[StabiliserCode], subjects), notion, swapped)
    if isinstance(subjects[0], LookupTable):
        return Graph(subjects[0], notion)
    codes = cast(list[Code], list(subjects[::-1] if swapped else subjects))
    return Encoding(codes, notion, codes, swapped)


def encodings_of(subject: Subject, notion: Notion, swap: bool) -> list[Encoding]:
    """One, or two where X and Z may be exchanged."""
    first = encode([subject], notion)
    return [encode([subject], notion, True) if each else first for each in first.swaps(swap)]
