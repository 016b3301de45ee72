"""The saved result: versioned JSON that holds the verdict and identifies the codes."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from equivsolve.algebra.arrays import polynomial_text
from equivsolve.algebra.field import field_of
from equivsolve.code import Code, digest_of, is_reduced, polynomial_of
from equivsolve.errors import InputError
from equivsolve.result import Result, Status
from equivsolve.witness import Witness

_FORMAT, _VERSION = "equivsolve result", 1


def result_json(result: Result, pairs: Sequence[tuple[Code, Code]]) -> dict[str, Any]:
    """The result as plain data. `pairs` is empty if a limit ran out before the codes were read."""
    may_reduce = result.status is not Status.UNKNOWN

    def identify(code: Code) -> dict[str, Any]:
        known = may_reduce or is_reduced(code)
        k, digest = (code.k, digest_of(code)) if known else (None, None)
        return {"q": code.q, "n": code.n, "k": k, "sha256": digest}

    return {
        "format": _FORMAT,
        "version": _VERSION,
        "status": str(result.status),
        "reason": result.reason,
        "notion": str(result.notion),
        "permutation": None if result.permutation is None else list(result.permutation),
        "scalars": None if result.scalars is None else list(result.scalars),
        "frobenius": result.frobenius,
        **(basis_json(result.witness, pairs[0][0]) if result.witness and pairs else {}),
        "swapped": result.swapped,
        "cost": result.cost,
        "minimal": result.minimal,
        "basis": result.basis,
        "codes": [{"a": identify(a), "b": identify(b)} for a, b in pairs],
    }


def basis_json(witness: Witness, code: Code) -> dict[str, Any]:
    """In an extension field: the polynomial of `scalars`, and the scalars under the code's own."""
    if witness.scalars is None or (field := field_of(code.q)).m == 1:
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


def parse_result(text: str) -> Claim:
    """The witness in a saved result."""
    try:
        saved = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"this is not a saved result: {error}") from None
    if not isinstance(saved, dict) or saved.get("format") != _FORMAT:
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
    witness = Witness(saved["permutation"], saved.get("scalars"), saved.get("frobenius") or 0)
    return Claim(witness, saved["swapped"], digests)
