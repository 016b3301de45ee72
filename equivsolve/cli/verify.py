"""`equivsolve verify`: check a saved or typed witness, with no search."""

import argparse
import json
import os
import re

from equivsolve.algebra.arrays import to_conway
from equivsolve.algebra.field import field_of
from equivsolve.cli.console import NO, UNKNOWN, YES, note
from equivsolve.cli.inputs import add_input_options, dimension_hint, load_codes
from equivsolve.cli.supervision import add_limit_options, supervised
from equivsolve.code import Code, digest_of, polynomial_of
from equivsolve.errors import InputError, LimitError
from equivsolve.formats.files import decode, read_bytes
from equivsolve.formats.results import Claim, parse_result
from equivsolve.formats.witness_text import parse_integers, parse_permutation
from equivsolve.runtime.limits import phase
from equivsolve.verifier import basis_name, verify
from equivsolve.witness import Witness

_CRITERIA = {
    "lexicographic": "mutual reduction to zero by the {}",
    "basis": "mutual reduction by the reduced bases",
    "matphi": "the matphi criterion",
}


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("a", metavar="A")
    parser.add_argument("b", metavar="B")
    parser.add_argument(
        "witness",
        metavar="WITNESS",
        help="a result saved by solve --output, or a permutation, typed or in a file: "
        "a list '[2,3,1]' or cycles '(1,2,3)', counting from 1",
    )
    parser.add_argument(
        "--also", nargs=2, action="append", default=[], metavar=("A2", "B2"), help="a further pair"
    )
    parser.add_argument(
        "--scalars", metavar="LIST", help="one for each coordinate of A, written as A's entries are"
    )
    parser.add_argument("--frobenius", type=int, metavar="F", help="raise entries to the power p^F")
    parser.add_argument("--swap", action="store_true", help="the witness takes A to B2, A2 to B")
    parser.add_argument(
        "--criterion",
        choices=list(_CRITERIA),
        default="lexicographic",
        help="basis and matphi are the paper's, and walk all the cosets",
    )
    parser.epilog = "Exit codes: 0 it holds, 1 it does not, 2 error, 3 a limit ran out."
    parser.add_argument("--json", action="store_true", help="print JSON")
    add_input_options(parser, pair=True)
    add_limit_options(parser)


def execute(args: argparse.Namespace) -> int:
    holds: bool | None
    try:
        holds, reason, same_codes = supervised(args, lambda: _check(args))
    except LimitError as error:
        holds, reason, same_codes = None, str(error), None
    if args.json:
        report = {"format": "equivsolve verification", "version": 1, "holds": holds}
        report |= {"reason": reason, "criterion": args.criterion, "same_codes": same_codes}
        print(json.dumps(report))
    else:
        verdict = {True: "the witness holds", False: "the witness does not hold", None: "unknown"}
        print(f"{verdict[holds]}: {reason}")
    return UNKNOWN if holds is None else YES if holds else NO


def _check(args: argparse.Namespace) -> tuple[bool, str, bool | None]:
    """Whether the witness holds, why, and whether it was saved for these codes."""
    sources = [(args.a, args.b), *args.also]
    firsts = load_codes(args, [a for a, _ in sources], "a")
    seconds = load_codes(args, [b for _, b in sources], "b")
    claim = _claim(args, firsts[0])
    same_codes = _compare_digests(claim, firsts, seconds) if claim.digests else None
    names = [("A", "B"), *((f"A{i}", f"B{i}") for i in range(2, len(sources) + 1))]
    if claim.swapped:
        if len(sources) != 2:
            raise InputError("this witness swaps two pairs, so it needs exactly one --also A2 B2")
        seconds, names = seconds[::-1], [("A", "B2"), ("A2", "B")]
    criterion = _CRITERIA[args.criterion].format(basis_name(firsts))
    for a, b, (first, second) in zip(firsts, seconds, names, strict=True):
        if (a.q, a.n, a.k) != (b.q, b.n, b.k):
            if hint := dimension_hint(a, b):
                note(hint)
            return False, f"{first} is {_shown(a)}, but {second} is {_shown(b)}", same_codes
        if len(claim.witness.permutation) != a.n:
            moved = len(claim.witness.permutation)
            return False, f"it moves {moved} coordinates, but {first} has {a.n}", same_codes
        with phase("verifying"):
            if not _holds(a, b, claim.witness, args.criterion):
                reason = f"it does not carry {first} onto {second}"
                return False, reason + _direction_hint(a, b, claim.witness), same_codes
    carried = " and ".join(f"{first} onto {second}" for first, second in names)
    return True, f"it carries {carried}, by {criterion}", same_codes


def _shown(code: Code) -> str:
    return f"[{code.n},{code.k}] over GF({code.q})"


def _claim(args: argparse.Namespace, a: Code) -> Claim:
    text, place = args.witness, "the witness"
    try:
        if text == "-" or os.path.exists(text) or not re.match(r"\s*+([\[(]|[\d\s,-]*+$)", text):
            place = text
            text = decode(read_bytes(text))
        if text.lstrip().startswith("{"):
            if args.scalars is not None or args.frobenius is not None or args.swap:
                raise InputError("--scalars, --frobenius and --swap are for a typed permutation")
            return parse_result(text)
        permutation = parse_permutation(text, a.n)
        place = "--scalars"
        scalars = None
        if args.scalars is not None:
            field = field_of(a.q)
            least, table = -a.q if field.m == 1 else 0, to_conway(field, polynomial_of(a))
            typed = parse_integers(args.scalars)
            scalars = tuple(int(table[s]) if least < s < a.q else s for s in typed)
        return Claim(Witness(permutation, scalars, args.frobenius or 0), args.swap)
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def _compare_digests(claim: Claim, firsts: list[Code], seconds: list[Code]) -> bool:
    given = tuple((digest_of(a), digest_of(b)) for a, b in zip(firsts, seconds, strict=True))
    if given == claim.digests:
        return True
    if given == claim.digests[: len(given)]:
        note(f"the result is for {len(claim.digests)} pairs; give the others with --also")
    elif given == tuple(pair[::-1] for pair in claim.digests):
        note("the result was saved for these codes in the other order, B before A")
    else:
        note("the result was saved for other codes; checking its witness on these all the same")
    return False


def _holds(a: Code, b: Code, witness: Witness, criterion: str) -> bool:
    if criterion == "lexicographic":
        return verify(a, b, witness)
    from equivsolve.groebner.criteria import matphi_criterion, reduced_basis_criterion

    # These two know only permutations, so the scalars and the field automorphism go first.
    scaled = Witness(tuple(range(a.n)), witness.scalars, witness.frobenius).apply(a)
    check = matphi_criterion if criterion == "matphi" else reduced_basis_criterion
    return check(scaled, b, witness.permutation)


def _direction_hint(a: Code, b: Code, witness: Witness) -> str:
    return "; it goes the other way, so its inverse does" if verify(b, a, witness) else ""
