"""The kinds of subject: which notions they have, and how they are named and stored."""

import hashlib
from collections.abc import Sequence
from os import PathLike
from typing import Any, NamedTuple

from equivsolve.algebra.field import field_of
from equivsolve.code import Code, digest_of, is_reduced, supplied
from equivsolve.errors import InputError
from equivsolve.paulis import commute
from equivsolve.runtime.jit import Array
from equivsolve.stabiliser import StabiliserCode, operators_of, span_of
from equivsolve.table import LookupTable, graph_of, table_of
from equivsolve.witness import Notion

Subject = Code | StabiliserCode | LookupTable

GENERATOR, CHECK, STABILISER, TABLE = "generator", "check", "stabiliser", "table"
LINEAR_NOTIONS = (Notion.PERMUTATION, Notion.MONOMIAL, Notion.SEMILINEAR)
FUNCTION_NOTIONS = (Notion.CCZ, Notion.EA)


class Kind(NamedTuple):
    name: str
    notions: tuple[Notion, ...]


_LINEAR = Kind("a classical code", LINEAR_NOTIONS)
_QUANTUM = Kind("a stabiliser code", (Notion.PERMUTATION, Notion.LOCAL_CLIFFORD))
_FUNCTION = Kind("a lookup table", FUNCTION_NOTIONS)
_HOW_TO_READ = "; rows [X|Z] are read as one with --matrix stabiliser"


def kind_of(subject: object) -> Kind:
    if isinstance(subject, Code):
        return _LINEAR
    if isinstance(subject, StabiliserCode):
        return _QUANTUM
    if isinstance(subject, LookupTable):
        return _FUNCTION
    if isinstance(subject, str | PathLike):
        raise InputError(
            f"expected a Code, not the text {str(subject)[:80]!r}: use read_code for a file"
        )
    raise InputError(
        f"expected a Code, not {type(subject).__name__}: use Code.from_generator or from_check, "
        "or make a StabiliserCode or a LookupTable"
    )


def check_one_kind(subjects: Sequence[Subject]) -> None:
    first, *others = dict.fromkeys(map(kind_of, subjects))
    if others:
        advice = _HOW_TO_READ * ({first, others[0]} == {_LINEAR, _QUANTUM})
        raise InputError(f"{first.name} cannot be compared with {others[0].name}{advice}")


def check_notion(subject: Subject, notion: Notion) -> None:
    kind = kind_of(subject)
    if notion not in kind.notions:
        owner = next(k for k in (_LINEAR, _QUANTUM, _FUNCTION) if notion in k.notions)
        raise InputError(
            f"{kind.name} takes the notion {' or '.join(kind.notions)}; "
            f"'{notion}' is for {owner.name}{_HOW_TO_READ * (owner is _QUANTUM)}"
        )


def check_swap(subject: Subject) -> None:
    """For a subject that stands alone."""
    if not isinstance(subject, StabiliserCode):
        raise InputError(
            f"swap exchanges X and Z, so it needs a stabiliser code, not {kind_of(subject).name}"
        )


def order_of_field(subject: Subject) -> int:
    return subject.q if isinstance(subject, Code) else 2


def described(subject: Subject) -> str:
    """Its parameters, in the words of its own field of study."""
    if isinstance(subject, Code):
        return f"[{subject.n},{subject.k}] over GF({subject.q})"
    if isinstance(subject, LookupTable):
        return f"a function from {subject.input_bits} bits to {subject.output_bits}"
    if commute(operators_of(subject).rows):
        return f"[[{subject.n},{subject.k}]] on qubits"
    return f"({subject.n}, 2^{subject.n - subject.k}) additive, not commuting"


def parameters(subject: Subject, may_reduce: bool = True) -> dict[str, Any]:
    """For JSON. Without `may_reduce`, `k` is None unless it is known already."""
    if isinstance(subject, LookupTable):
        bits = {"input_bits": subject.input_bits, "output_bits": subject.output_bits}
        return {"kind": TABLE, "q": 2, "n": subject.n, "k": None, **bits}
    code = subject if isinstance(subject, Code) else span_of(subject)
    sizes = {
        "q": code.q,
        "n": subject.n,
        "k": subject.k if may_reduce or is_reduced(code) else None,
    }
    return sizes if code is subject else {"kind": STABILISER, **sizes}


def digest(subject: Subject) -> str:
    """SHA-256, equal for equal subjects. Saved files hold it, so it must never change."""
    if isinstance(subject, Code):
        return digest_of(subject)
    if isinstance(subject, StabiliserCode):
        text = f"equivsolve stabiliser 1\n{digest_of(span_of(subject))}"
    else:
        text = f"equivsolve table 1\n{' '.join(map(str, subject.values))}"
    return hashlib.sha256(text.encode()).hexdigest()


class Stored(NamedTuple):
    """All that a search can see of a subject, as one matrix."""

    role: str
    q: int
    rows: Array

    def restored(self) -> Subject:
        if self.role == STABILISER:
            return StabiliserCode.from_matrix(self.rows)
        if self.role == TABLE:
            return table_of(self.rows[1:])
        return Code(field_of(self.q), self.rows, self.role == CHECK)


def stored(subject: Subject) -> Stored:
    if isinstance(subject, Code):
        rows, is_check = supplied(subject)
        return Stored(CHECK if is_check else GENERATOR, subject.q, rows)
    if isinstance(subject, StabiliserCode):
        return Stored(STABILISER, 2, operators_of(subject).rows)
    return Stored(TABLE, 2, graph_of(subject))


def footprint(subject: Subject) -> int:
    """About how many bytes it takes in a collection, with its echelon form and a witness."""
    return 1500 + 2 * stored(subject).rows.nbytes + 16 * subject.n
