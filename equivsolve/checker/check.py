"""Check a certificate against a claim. The claim comes from the caller, never from the file."""

from equivsolve.checker.claim import Case, Claim, cases, digest
from equivsolve.checker.comparison import Comparison
from equivsolve.checker.field import Field
from equivsolve.checker.guards import (
    FORMAT,
    MOST_STEPS,
    VERSION,
    Differ,
    Meter,
    Refused,
    damaged,
    items,
)
from equivsolve.checker.tree import check_tree


def check(claim: Claim, certificate: object, field: Field | None = None) -> None:
    """Return if the certificate, as parsed JSON, proves the claim. Else raise `Refused`."""
    if not isinstance(certificate, dict) or certificate.get("format") != FORMAT:
        raise Refused("it is not a certificate of equivsolve")
    if certificate.get("version") != VERSION:
        raise damaged(certificate.get("version"), f"version {VERSION}")
    every = cases(claim, field or Field(claim.q, Meter()))
    if certificate.get("sha256") != digest(claim, every[0]):
        raise Refused("it was written for other codes, another order of them, or other constraints")
    proofs = items(certificate.get("cases"), len(every))
    for place, (case, proof) in enumerate(zip(every, proofs, strict=True), 1):
        try:
            _check_case(claim, case, proof)
        except Refused as error:
            raise type(error)(f"case {place}: {error}") from None


def _check_case(claim: Claim, case: Case, proof: object) -> None:
    if not isinstance(proof, dict) or len(items(proof.get("steps"))) > MOST_STEPS:
        raise damaged(proof, f"at most {MOST_STEPS} steps, and a tree")
    try:
        sides = Comparison(claim, case)
        for place, step in enumerate(proof["steps"], 1):
            try:
                sides.take(step)
            except Refused as error:
                raise type(error)(f"step {place}: {error}") from None
    except Differ:
        return
    check_tree(sides, proof.get("tree"))
