"""`solve --certificate`, and `verify` on a certificate."""

import argparse
import reprlib
from collections.abc import Sequence
from typing import Any

import numpy as np

from equivsolve.checker.check import check
from equivsolve.checker.claim import Claim
from equivsolve.checker.field import Field
from equivsolve.checker.guards import VERSION, Meter, Refused
from equivsolve.cli.demands import demands_of, grid
from equivsolve.cli.inputs import load_pairs
from equivsolve.cli.supervision import supervised
from equivsolve.errors import InputError, LimitError
from equivsolve.formats.files import write_atomically
from equivsolve.proving.claims import claim_of
from equivsolve.questions.demands import Costs
from equivsolve.result import Result, Status
from equivsolve.runtime.limits import checkpoint, phase
from equivsolve.subjects.kinds import Subject
from equivsolve.witness import Notion

_Pairs = Sequence[tuple[Subject, Subject]]


def _claim(args: argparse.Namespace, pairs: _Pairs, question: dict[str, Any]) -> Claim:
    demands = {name: question[name] for name in ("fix", "forbid", "blocks", "allow")}
    if (cost := question["cost"]) is not None:  # an infinite price forbids
        demands["allow"] = np.isfinite(cost) & (demands["allow"] is None or demands["allow"] != 0)
    return claim_of(pairs, args.notion, args.swap, **demands)


def certify(
    args: argparse.Namespace, result: Result, pairs: _Pairs, question: dict[str, Any], used: float
) -> tuple[Result, str | None]:
    """Write the file in the time that is left. Returns the result, and why not if it was not."""
    from equivsolve.proving.branching import Equivalent
    from equivsolve.proving.writing import certificate

    if result.status is not Status.NOT_EQUIVALENT:
        return result, 'only the answer "not equivalent" has one'
    left = args.time_limit and max(round(args.time_limit - used, 2), 0.01)
    limits = argparse.Namespace(time_limit=left, memory_limit=args.memory_limit)
    try:
        text = supervised(limits, lambda: certificate(_claim(args, pairs, question)))
        write_atomically(args.certificate, text)
    except (LimitError, MemoryError, InputError, OSError) as error:
        return result, f"the answer stands, but {str(error) or 'memory ran out'}"
    except (Equivalent, Refused) as error:
        reason = (
            'the search answered "not equivalent", but the rules of certificates do not bear it '
            f"out ({error}). This is a fault in equivsolve; please report it"
        )
        return Result(Status.UNKNOWN, reason, notion=result.notion), "the answer is withdrawn"
    return result, None


def check_certificate(args: argparse.Namespace, saved: dict[str, Any]) -> tuple[bool, str]:
    """Whether it holds, and what was proved or what is wrong.

    The file may name the notion and a swap, which the answer then shows. It has no say in how the
    inputs are read, nor in the side constraints, as either could make a weaker claim of it.
    """
    typed = (args.scalars, args.frobenius, args.cliffords) != (None, None, None)
    if typed or args.criterion != "lexicographic":
        raise InputError("--scalars, --frobenius, --cliffords and --criterion are for a witness")
    if (version := saved.get("version")) != VERSION:
        raise InputError(
            f"{args.witness}: the certificate has version {reprlib.repr(version)}; "
            f"this equivsolve reads {VERSION}"
        )
    notion, swap = saved.get("notion"), saved.get("swap")
    if notion not in list(Notion) or not isinstance(swap, bool):
        return False, "it is damaged: it must name a notion, and say whether there is a swap"
    if args.notion not in (None, notion):
        return False, f"it is for the notion {notion}, not {args.notion}"
    if args.swap and not swap:
        return False, "it does not cover --swap"
    if saved.get("pairs") != 1 + len(args.also):
        return False, "it is for another number of pairs; give --also as it was given to solve"
    options = f"--notion {notion}{' --swap' * swap}"
    advice = f" (the certificate is for {options})" * (options != "--notion permutation")
    try:
        pairs = load_pairs(args)
    except InputError as error:
        raise InputError(f"{error}{advice}") from None
    args.notion, args.swap = notion, swap
    shape = pairs[0][0].n, pairs[0][1].n
    question = demands_of(args, shape) | {"cost": grid(args.cost, shape, Costs)}
    try:
        claim = _claim(args, pairs, question)
    except InputError as error:
        return False, f"it is not for the inputs as they were read: {error}{advice}"
    is_constrained = bool(claim.blocks) or claim.allowed is not None
    if saved.get("constrained") is True and not is_constrained:
        return False, "it is for side constraints; give them as they were given to solve"
    try:
        with phase("checking the certificate"):
            check(claim, saved, Field(claim.q, Meter(checkpoint)))
    except Refused as error:
        return False, str(error)
    return True, _statement(claim, is_constrained)


def _statement(claim: Claim, is_constrained: bool) -> str:
    further = range(2, len(claim.sources) + 1)
    carried = " and ".join(["A onto B", *(f"A{i} onto B{i}" for i in further)])
    if claim.swap and claim.sources[0].role == "stabiliser":
        carried += ", even with a Hadamard on all qubits"
    elif claim.swap:
        carried += ", or A onto B2 and A2 onto B"
    within = " that meets the side constraints" * is_constrained
    return f"no map of the notion {claim.notion}{within} carries {carried}"
