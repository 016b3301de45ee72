"""`equivsolve verify`: check a saved or typed witness, or a certificate, with no search."""

import argparse
import json
import math
import os
import re
from typing import Any

from equivsolve.algebra.arrays import to_conway
from equivsolve.algebra.field import field_of
from equivsolve.checker.guards import FORMAT, MOST_BYTES
from equivsolve.cli.console import NO, UNKNOWN, YES, note
from equivsolve.cli.demands import add_demand_options, demands_of, grid
from equivsolve.cli.inputs import add_input_options, dimension_hint, load_subjects
from equivsolve.cli.supervision import add_limit_options, supervised
from equivsolve.code import Code, polynomial_of
from equivsolve.errors import InputError, LimitError
from equivsolve.formats.files import decode, read_bytes
from equivsolve.formats.results import Claim, claim_in, parse_saved
from equivsolve.formats.witness_text import parse_integers, parse_permutation
from equivsolve.paulis import HADAMARD
from equivsolve.runtime.limits import phase
from equivsolve.stabiliser import StabiliserCode
from equivsolve.subjects.kinds import (
    Subject,
    check_notion,
    check_one_kind,
    described,
    digest,
    order_of_field,
)
from equivsolve.table import LookupTable, induced_affine
from equivsolve.verifier import (
    GRAPH_CRITERION,
    STABILISER_CRITERION,
    basis_name,
    is_of_notion,
    verify,
)
from equivsolve.witness import Notion, Witness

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
        help="a file saved by solve --output or --certificate, or a permutation, typed or in a "
        "file: a list '[2,3,1]' or cycles '(1,2,3)', counting from 1",
    )
    parser.add_argument(
        "--expect",
        choices=["witness", "certificate"],
        help="accept only a witness of equivalence, or only a certificate of inequivalence "
        "(default: either, so exit code 0 does not say which was proved)",
    )
    parser.add_argument(
        "--also", nargs=2, action="append", default=[], metavar=("A2", "B2"), help="a further pair"
    )
    parser.add_argument(
        "--scalars", metavar="LIST", help="one for each coordinate of A, written as A's entries are"
    )
    parser.add_argument("--frobenius", type=int, metavar="F", help="raise entries to the power p^F")
    parser.add_argument("--cliffords", metavar="LIST", help="one for each qubit, such as XZ,ZX,YZ")
    parser.add_argument(
        "--swap",
        action="store_true",
        help="the witness takes A to B2, A2 to B; or it has a Hadamard on all qubits. "
        "A saved result may do so, and a certificate must rule it out",
    )
    parser.add_argument(
        "--notion",
        choices=[notion.value for notion in Notion],
        help="the witness or certificate must be of this notion (default: that of a saved file)",
    )
    parser.add_argument(
        "--criterion",
        choices=list(_CRITERIA),
        default="lexicographic",
        help="basis and matphi are the paper's, and walk all the cosets",
    )
    more = parser.add_argument_group("side constraints, as for solve (coordinates count from 1)")
    add_demand_options(more)
    more.add_argument("--cost", metavar="FILE", help="n × n prices; an infinite one forbids")
    parser.epilog = "Exit codes: 0 it holds, 1 it does not, 2 error, 3 a limit ran out."
    parser.add_argument("--json", action="store_true", help="print JSON")
    add_input_options(parser, pair=True)
    add_limit_options(parser)


def execute(args: argparse.Namespace) -> int:
    holds: bool | None
    what = args.expect or "witness"

    def work() -> tuple[bool, str, bool | None]:
        nonlocal what
        saved = _saved(args)
        if args.expect == "witness" and isinstance(saved, dict):
            return False, "it is a certificate of inequivalence, not a witness", None
        if args.expect == "certificate" and not isinstance(saved, dict):
            return False, "it is not a certificate of inequivalence", None
        if not isinstance(saved, dict):
            return _check(args, saved)
        from equivsolve.cli.certificates import check_certificate

        what = "certificate"
        return *check_certificate(args, saved), None

    try:
        holds, reason, same_codes = supervised(args, work)
    except LimitError as error:
        holds, reason, same_codes = None, str(error), None
    if args.json:
        report = {"format": "equivsolve verification", "version": 1, "holds": holds}
        criterion = args.criterion if what == "witness" else what
        report |= {"reason": reason, "criterion": criterion, "same_codes": same_codes}
        if what == "certificate":
            report |= {"notion": args.notion, "swap": args.swap}
        print(json.dumps(report))
    else:
        verdict = {True: f"the {what} holds", False: f"the {what} does not hold", None: "unknown"}
        print(f"{verdict[holds]}: {reason}")
    return UNKNOWN if holds is None else YES if holds else NO


def _check(
    args: argparse.Namespace, saved: Claim | tuple[str, str]
) -> tuple[bool, str, bool | None]:
    """Whether the witness holds, why, and whether it was saved for these codes."""
    sources = [(args.a, args.b), *args.also]
    if isinstance(saved, Claim) and saved.swapped and args.expect and args.notion and not args.swap:
        return False, "it needs a swap; give --swap if that is meant", None
    firsts, seconds = _subjects(args, saved, sources)
    is_classical = isinstance(firsts[0], Code)
    if not is_classical and args.criterion != "lexicographic":
        raise InputError(f"--criterion {args.criterion} is for classical codes")
    claim = saved if isinstance(saved, Claim) else _typed(args, saved, firsts[0], seconds[0])
    same_codes = _compare_digests(claim, firsts, seconds) if claim.digests else None
    names = [("A", "B"), *((f"A{i}", f"B{i}") for i in range(2, len(sources) + 1))]
    if claim.swapped and is_classical:
        if len(sources) != 2:
            raise InputError("this witness swaps two pairs, so it needs exactly one --also A2 B2")
        seconds, names = seconds[::-1], [("A", "B2"), ("A2", "B")]
    for a, b, (first, second) in zip(firsts, seconds, names, strict=True):
        if _sizes(a) != _sizes(b):
            if hint := dimension_hint(a, b):
                note(hint)
            return False, f"{first} is {described(a)}, but {second} is {described(b)}", same_codes
        if len(claim.witness.permutation) != a.n:
            moved = len(claim.witness.permutation)
            return False, f"it moves {moved} coordinates, but {first} has {a.n}", same_codes
        with phase("verifying"):
            if not _holds(a, b, claim.witness, args.criterion):
                reason = f"it does not carry {first} onto {second}"
                return False, reason + _direction_hint(a, b, claim.witness), same_codes
    if args.notion and not is_of_notion(claim.witness, Notion(args.notion), claim.swapped):
        return False, f"it is a map between them, but not of the notion {args.notion}", same_codes
    if not _meets_demands(args, claim.witness.permutation):
        return False, "it is a map between them, but breaks the side constraints", same_codes
    carried = " and ".join(f"{first} onto {second}" for first, second in names)
    if claim.swapped and set(claim.witness.cliffords or ()) == {HADAMARD}:
        carried += ", with a Hadamard on all qubits"
    return True, f"it carries {carried}, by {_criterion(args.criterion, firsts)}", same_codes


def _subjects(
    args: argparse.Namespace, saved: Claim | tuple[str, str], sources: list[tuple[str, str]]
) -> tuple[list[Subject], list[Subject]]:
    """Read both sides. A saved result supplies the notion and the swap, which bear on that."""
    advice = ""
    if isinstance(saved, Claim):
        args.swap = args.swap or saved.swapped
        if saved.notion and not args.notion:
            args.notion = saved.notion
            if saved.notion is not Notion.PERMUTATION:
                advice = f" (the result is for --notion {saved.notion})"
    elif args.cliffords and not args.notion:
        args.notion = Notion.LOCAL_CLIFFORD
    try:
        firsts = load_subjects(args, [a for a, _ in sources], "a")
        seconds = load_subjects(args, [b for _, b in sources], "b")
        check_one_kind(firsts + seconds)
        if args.notion:
            check_notion(firsts[0], Notion(args.notion))
    except InputError as error:
        raise InputError(f"{error}{advice}") from None
    return firsts, seconds


def _meets_demands(args: argparse.Namespace, images: tuple[int, ...]) -> bool:
    if not (args.fix or args.forbid or args.block) and args.allow is args.cost is None:
        return True
    from equivsolve.questions.demands import Costs, Demands

    shape = len(images), len(images)
    prices = grid(args.cost, shape, Costs)
    is_priced_out = prices is not None and math.inf in prices[range(len(images)), images]
    return not is_priced_out and Demands.stated(shape, **demands_of(args, shape)).hold(images)


def _sizes(code: Subject) -> tuple[int, ...]:
    return order_of_field(code), code.n, 0 if isinstance(code, LookupTable) else code.k


def _criterion(name: str, firsts: list[Subject]) -> str:
    if codes := [code for code in firsts if isinstance(code, Code)]:
        return _CRITERIA[name].format(basis_name(codes))
    return GRAPH_CRITERION if isinstance(firsts[0], LookupTable) else STABILISER_CRITERION


def _saved(args: argparse.Namespace) -> Claim | dict[str, Any] | tuple[str, str]:
    """A saved result, a certificate, or else the text of a permutation and what to call it."""
    text, place = args.witness, "the witness"
    try:
        if text == "-" or os.path.exists(text) or not re.match(r"\s*+([\[(]|[\d\s,-]*+$)", text):
            place = text
            _check_size(os.path.getsize(text) if os.path.isfile(text) else 0)
            text = decode(read_bytes(text))
        if not text.lstrip().startswith("{"):
            return text, place
        _check_size(len(text))
        saved = parse_saved(text)
        if saved.get("format") == FORMAT:
            return saved
        if (args.scalars, args.frobenius, args.cliffords) != (None, None, None):
            raise InputError("--scalars, --frobenius and --cliffords are for a typed permutation")
        return claim_in(saved)
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def _check_size(size: int) -> None:
    if size > MOST_BYTES:
        raise InputError(f"a witness or certificate has at most {MOST_BYTES:,} bytes, not {size:,}")


def _typed(args: argparse.Namespace, given: tuple[str, str], a: Subject, b: Subject) -> Claim:
    text, place = given
    try:
        permutation = parse_permutation(text, a.n)
        scalars = cliffords = affine = None
        if args.scalars is not None:
            place = "--scalars"
            if not isinstance(a, Code):
                raise InputError("only a classical code has scalars")
            field = field_of(a.q)
            least, table = -a.q if field.m == 1 else 0, to_conway(field, polynomial_of(a))
            typed = parse_integers(args.scalars)
            scalars = tuple(int(table[s]) if least < s < a.q else s for s in typed)
        if args.cliffords is not None:
            place = "--cliffords"
            if args.swap:
                raise InputError("the list says where the Hadamards are, so leave out --swap")
            cliffords = tuple(re.findall(r"\w+", args.cliffords))
        elif args.swap and isinstance(a, StabiliserCode):
            cliffords = (HADAMARD,) * a.n
        if isinstance(a, LookupTable) and isinstance(b, LookupTable) and a.n == b.n:
            affine = induced_affine(a, b, permutation)
        witness = Witness(permutation, scalars, args.frobenius or 0, cliffords, affine)
        return Claim(witness, args.swap)
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def _compare_digests(claim: Claim, firsts: list[Subject], seconds: list[Subject]) -> bool:
    given = tuple((digest(a), digest(b)) for a, b in zip(firsts, seconds, strict=True))
    if given == claim.digests:
        return True
    if given == claim.digests[: len(given)]:
        note(f"the result is for {len(claim.digests)} pairs; give the others with --also")
    elif given == tuple(pair[::-1] for pair in claim.digests):
        note("the result was saved for these codes in the other order, B before A")
    else:
        note("the result was saved for other codes; checking its witness on these all the same")
    return False


def _holds(a: Subject, b: Subject, witness: Witness, criterion: str) -> bool:
    if criterion == "lexicographic" or not (isinstance(a, Code) and isinstance(b, Code)):
        return verify(a, b, witness)
    from equivsolve.groebner.criteria import matphi_criterion, reduced_basis_criterion

    # These two know only permutations, so the scalars and the field automorphism go first.
    scaled = Witness(tuple(range(a.n)), witness.scalars, witness.frobenius).apply(a)
    check = matphi_criterion if criterion == "matphi" else reduced_basis_criterion
    return check(scaled, b, witness.permutation)


def _direction_hint(a: Subject, b: Subject, witness: Witness) -> str:
    return "; it goes the other way, so its inverse does" if verify(b, a, witness) else ""
