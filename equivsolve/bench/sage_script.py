"""Time Sage's `is_permutation_equivalent` on the pair in job.json, or its canonical forms.

This runs in Sage's own interpreter, where equivsolve and numpy may be absent.
"""

import gc
import json
import sys
import time
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import Any


def _decide(matrices: list[tuple[Any, bool]]) -> dict[str, Any]:
    from sage.coding.linear_code import LinearCode

    codes = [LinearCode(m).dual_code() if is_check else LinearCode(m) for m, is_check in matrices]
    if 2 * codes[0].dimension() > codes[0].length():  # it lists every word, so take the fewer
        codes = [code.dual_code() for code in codes]
    found = codes[0].is_permutation_equivalent(codes[1], algorithm="verbose")
    if not found:
        return {"status": "not_equivalent"}
    forward = found[1].inverse()  # Sage's permutation says where each coordinate comes from
    images = [int(forward(i + 1)) - 1 for i in range(codes[0].length())]
    return {"status": "equivalent", "witness": {"permutation": images}}


def _forms_a_second(job: dict[str, Any], matrices: list[Any]) -> float:
    from sage.coding.linear_code import LinearCode

    kind = "permutational" if job["notion"] == "permutation" else "linear"
    LinearCode(matrices[0][:2]).canonical_representative(kind)  # loads what it needs
    started, done = time.perf_counter(), 0
    while done < len(matrices) and time.perf_counter() < started + job["seconds"]:
        LinearCode(matrices[done]).canonical_representative(kind)
        done += 1
    return done / (time.perf_counter() - started)


def main() -> None:
    # Sage's modules import each other in circles, and load only after one of these has.
    for name in ("all", "all__sagemath_modules", "all__sagemath_gap", "all__sagemath_groups"):
        with suppress(ImportError):
            import_module(f"sage.{name}")
    from sage.matrix.constructor import matrix
    from sage.rings.finite_rings.finite_field_constructor import GF

    if sys.argv[1:] == ["forms"]:
        job = json.load(sys.stdin)
        print(_forms_a_second(job, [matrix(GF(job["q"]), rows) for rows in job["codes"]]))
        return
    job = json.loads(Path("job.json").read_text())
    q, p = job["q"], job["p"]
    field = GF(q) if q == p else GF(q, "a", modulus=job["polynomial"])
    element = field if q == p else field.from_integer

    def load(pair: Any) -> list[tuple[Any, bool]]:
        return [
            (matrix(field, [[element(x) for x in row] for row in rows]), is_check)
            for rows, is_check in pair
        ]

    for pair in job["warm_ups"]:
        _decide(load(pair))
    matrices = load(job["pair"])
    gc.collect()
    gc.freeze()
    print("\n@ready", flush=True)
    started = time.perf_counter()
    try:
        answer = _decide(matrices)
    except Exception as error:
        status = "memory" if isinstance(error, MemoryError) else "error"
        answer = {"status": status, "detail": repr(error)[:300]}
    answer["seconds"] = time.perf_counter() - started
    print("\n@answer", json.dumps(answer), flush=True)
    sys.stdin.read()


if __name__ == "__main__":
    main()
