"""The saved result: versioned JSON that holds the verdict and identifies the codes."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from equivsolve.algebra.arrays import polynomial_text
from equivsolve.algebra.field import field_of
from equivsolve.code import Code, polynomial_of
from equivsolve.errors import InputError
from equivsolve.result import Result, Status
from equivsolve.subjects.kinds import Subject, digest, parameters
from equivsolve.table import Affine, LookupTable
from equivsolve.witness import Notion, Witness

_FORMAT, _VERSION = "equivsolve result", 1


def result_json(result: Result, pairs: Sequence[tuple[Subject, Subject]]) -> dict[str, Any]:
    """The result as plain data. `pairs` is empty if a limit ran out before the codes were read."""
    may_reduce = result.status is not Status.UNKNOWN

    def identify(code: Subject) -> dict[str, Any]:
        sizes = parameters(code, may_reduce)
        is_known = sizes["k"] is not None or isinstance(code, LookupTable)
        return sizes | {"sha256": digest(code) if is_known else None}

    return {
        "format": _FORMAT,
        "version": _VERSION,
        "status": str(result.status),
        "reason": result.reason,
        "notion": str(result.notion),
        "permutation": None if result.permutation is None else list(result.permutation),
        "scalars": None if result.scalars is None else list(result.scalars),
        "frobenius": result.frobenius,
        **(further_keys(result.witness, pairs[0][0]) if pairs else {}),
        "swapped": result.swapped,
        "cost": result.cost,
        "minimal": result.minimal,
        "basis": result.basis,
        "codes": [{"a": identify(a), "b": identify(b)} for a, b in pairs],
    }


def further_keys(witness: Witness | None, code: Subject) -> dict[str, Any]:
    """What a witness has beyond `permutation`, `scalars` and `frobenius`, by the kind of code.

    In an extension field: the polynomial of `scalars`, and the scalars under the code's own.
    """
    if isinstance(code, LookupTable):
        return {"affine": witness.affine._asdict() if witness and witness.affine else None}
    if not isinstance(code, Code):
        return {"cliffords": list(witness.cliffords) if witness and witness.cliffords else None}
    if witness is None or witness.scalars is None or (field := field_of(code.q)).m == 1:
        return {}
    keys: dict[str, Any] = {"polynomial": polynomial_text(field.polynomial)}
    if (own := polynomial_of(code)) != field.polynomial:
        scalars = list(witness.scalars_under(code.q, own[::-1]) or ())
        keys["as_given"] = {"polynomial": polynomial_text(own), "scalars": scalars}
    return keys


@dataclass(frozen=True)
class Claim:
    """A witness to be checked, and the digests of the pairs that it was found for, if known."""

    witness: Witness
    swapped: bool = False
    digests: tuple[tuple[str, str], ...] = ()
    notion: Notion | None = None


def parse_saved(text: str) -> dict[str, Any]:
    """The JSON object of a saved result or a certificate."""
    try:
        saved = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"this is not a saved result or certificate: {error}") from None
    return saved if isinstance(saved, dict) else {}


def claim_in(saved: dict[str, Any]) -> Claim:
    """The witness in a saved result."""
    if saved.get("format") != _FORMAT:
        raise InputError("this is not a result saved by equivsolve solve")
    if saved.get("version") != _VERSION:
        version = str(saved.get("version"))[:20]
        raise InputError(f"the result has version {version}; this equivsolve reads {_VERSION}")
    if saved.get("permutation") is None:
        raise InputError(f"the result holds no witness: it is {str(saved.get('status'))[:20]}")
    try:
        digests = tuple((pair["a"]["sha256"], pair["b"]["sha256"]) for pair in saved["codes"])
    except (KeyError, TypeError):
        raise InputError("the result is damaged: it does not identify its codes") from None
    if not isinstance(saved.get("swapped"), bool):
        raise InputError("the result is damaged: swapped must be true or false")
    affine = saved.get("affine")
    if affine is not None:
        if not (isinstance(affine, dict) and affine.keys() >= set(Affine._fields)):
            raise InputError("the result is damaged: affine must have a matrix and a constant")
        affine = Affine(affine["matrix"], affine["constant"])
    parts = saved.get("scalars"), saved.get("frobenius") or 0, saved.get("cliffords"), affine
    notion = Notion(saved["notion"]) if saved.get("notion") in list(Notion) else None
    return Claim(Witness(saved["permutation"], *parts), saved["swapped"], digests, notion)
