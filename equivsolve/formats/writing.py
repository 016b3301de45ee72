"""Write codes as text: native, alist, Matrix Market, GAP and Magma.

The rows are written as they were supplied, so sparse checks stay sparse and no dual is computed,
unless the format or the caller asks for the other matrix.
"""

from collections.abc import Callable, Sequence
from functools import lru_cache
from os import PathLike

import numpy as np

from equivsolve.algebra.arrays import check_shape, polynomial_text
from equivsolve.algebra.field import Field, field_of
from equivsolve.code import Code, supplied
from equivsolve.errors import InputError
from equivsolve.formats.files import write_atomically
from equivsolve.formats.found import CHECK, GENERATOR, check_role
from equivsolve.formats.spelling import gap_element, magma_field, power_element
from equivsolve.paulis import as_numbers
from equivsolve.runtime.jit import Array
from equivsolve.runtime.limits import checkpoint
from equivsolve.stabiliser import StabiliserCode, operators_of
from equivsolve.subjects.kinds import TABLE, Subject, kind_of
from equivsolve.table import LookupTable

FORMATS = ("native", "alist", "mtx", "gap", "magma")
_PIECE = 1_000_000  # entries between two looks at the limits
_SPELLINGS: dict[str, Callable[[Field, int], str]] = {
    "native": lambda field, value: f"{value} " if field.q > 2 else str(value),
    "gap": lambda field, value: f"{gap_element(field, value) if field.m > 1 else value},",
    "magma": lambda field, value: f"{power_element(field, value, 'w^')},",
}


def write_code(
    code: Subject, path: str | PathLike[str], *, format: str = "native", matrix: str | None = None
) -> None:
    """Write a code atomically as "native", "alist", "mtx", "gap" or "magma".

    `matrix` is "generator" or "check". By default it is the one that the code was made from.
    A stabiliser code is written as "native" or "mtx", and a lookup table as "native".
    """
    write_atomically(path, codes_text([code], format=format, matrix=matrix))


def codes_text(
    codes: Sequence[Subject],
    names: Sequence[str | None] | None = None,
    *,
    format: str = "native",
    matrix: str | None = None,
) -> str:
    """The text of a file that holds these codes. Only the native format keeps the names."""
    check_role(matrix)
    if format not in FORMATS:
        raise InputError(f"there is no format {format!r}; choose from {', '.join(FORMATS)}")
    if format in ("alist", "mtx") and len(codes) != 1:
        raise InputError(f"an {format} file holds one code, not {len(codes)}; pick one with FILE:1")
    for code in codes:
        if not isinstance(code, Code):
            name, formats = (
                kind_of(code).name,
                ["native", *["mtx"] * isinstance(code, StabiliserCode)],
            )
            if matrix:
                raise InputError(f"{name} has no {matrix} matrix to write")
            if format not in formats:
                raise InputError(f"{name} can be written as {' or '.join(formats)}, not {format}")
    if format == "native":
        given = [_given_by(code, matrix) if isinstance(code, Code) else code for code in codes]
        return _native(given, names or [None] * len(codes))
    if codes and isinstance(codes[0], StabiliserCode):
        return _complex_matrix_market(codes[0])
    linear = [code for code in codes if isinstance(code, Code)]
    if format == "alist":
        if linear[0].q != 2 or matrix == GENERATOR:
            raise InputError("an alist file holds only a binary check matrix; use mtx")
        return _alist(supplied(_given_by(linear[0], CHECK)).rows)
    linear = [_given_by(code, matrix) for code in linear]
    if format == "mtx":
        return _matrix_market(linear[0])
    write = _gap if format == "gap" else _magma
    return "".join(
        write(code, f"C{i}" if len(linear) > 1 else "C") for i, code in enumerate(linear, 1)
    )


def _role(code: Code) -> str:
    return CHECK if supplied(code).is_check else GENERATOR


def _given_by(code: Code, role: str | None) -> Code:
    if role in (None, _role(code)):
        return code
    check_shape(code.n - code.k if role == CHECK else code.k, code.n)
    rows = code.check_matrix() if role == CHECK else code.generator_matrix()
    return Code(field_of(code.q), rows, role == CHECK)


@lru_cache(maxsize=16)
def _spelled(field: Field, format: str) -> Array:
    return np.array([_SPELLINGS[format](field, value) for value in range(field.q)], "S")


def _row_texts(field: Field, rows: Array, format: str) -> list[str]:
    table, texts = _spelled(field, format), []
    step, width = max(1, _PIECE // rows.shape[1]), table.itemsize * rows.shape[1]
    for at in range(0, len(rows), step):
        checkpoint()
        padded = table.take(rows[at : at + step]).tobytes().decode()
        for start in range(0, len(padded), width):
            texts.append(padded[start : start + width].replace("\0", "").rstrip(" ,"))
    return texts


def _native(codes: Sequence[Subject], names: Sequence[str | None]) -> str:
    lines, field, role = ["# equivsolve: 1"], None, None
    for code, name in zip(codes, names, strict=True):
        if name:
            lines += ["", "# code: " + "".join(c if c.isprintable() else " " for c in name)]
        elif len(codes) > 1:
            lines += ["", "# code"]
        if isinstance(code, StabiliserCode):
            paulis = code.paulis() or ["I" * code.n]
            lines += [f"# size: {len(paulis)} x {code.n}", *paulis]
            continue
        if isinstance(code, LookupTable):
            lines += [f"# matrix: {TABLE}"] * (role != TABLE) + [" ".join(map(str, code.values))]
            role = TABLE
            continue
        if field is not field_of(code.q):
            field = field_of(code.q)
            lines += [f"# field: {field.q}"]
            lines += [f"# polynomial: {polynomial_text(field.polynomial)}"] * (field.m > 1)
        if role != _role(code):
            role = _role(code)
            lines += [f"# matrix: {role}"]
        lines += [f"# size: {len(supplied(code).rows)} x {code.n}"]
        lines += _row_texts(field_of(code.q), supplied(code).rows, "native")
    return "\n".join(lines) + "\n"


def _alist(rows: Array) -> str:
    weights = [rows.sum(axis=0, dtype=int), rows.sum(axis=1, dtype=int)]
    largest = [int(each.max(initial=0)) for each in weights]
    lines = [rows.shape[::-1], largest, *(each.tolist() for each in weights)]
    text = [" ".join(map(str, line)) for line in lines]
    for side, width in zip((rows.T, rows), largest, strict=True):
        for line in side:
            checkpoint()
            places = (np.flatnonzero(line) + 1).tolist()
            text.append(" ".join(map(str, places + [0] * (width - len(places)))))
    return "\n".join(text) + "\n"


def _matrix_market(code: Code) -> str:
    field, rows = field_of(code.q), supplied(code).rows
    header = f"% Field: {field}"
    if field.m > 1:
        header += f" PrimitiveP(x): {polynomial_text(field.polynomial)} Format: PowerInt"
    lines = ["%%MatrixMarket matrix coordinate integer general", header, f"% matrix: {_role(code)}"]
    lines += [f"{len(rows)} {code.n} {np.count_nonzero(rows)}"]
    for i, row in enumerate(rows, 1):
        checkpoint()
        places = np.flatnonzero(row)
        values = field.log[row[places]] if field.m > 1 else row[places]
        lines += [f"{i} {j + 1} {v}" for j, v in zip(places.tolist(), values.tolist(), strict=True)]
    return "\n".join(lines) + "\n"


def _complex_matrix_market(code: StabiliserCode) -> str:
    """QDistRnd's form, x + iz. It has no place for signs."""
    numbers = as_numbers(operators_of(code).rows)
    lines = ["%%MatrixMarket matrix coordinate complex general", "% Field: GF(2)"]
    lines += [f"{len(numbers)} {code.n} {np.count_nonzero(numbers)}"]
    for i, row in enumerate(numbers, 1):
        checkpoint()
        lines += [f"{i} {j + 1} {row[j] & 1} {row[j] >> 1}" for j in np.flatnonzero(row).tolist()]
    return "\n".join(lines) + "\n"


def _listed(field: Field, rows: Array, format: str) -> str:
    return ",\n".join(f"  [{row}]" for row in _row_texts(field, rows, format))


def _gap(code: Code, name: str) -> str:
    field = field_of(code.q)
    if code.k in (0, code.n):  # GUAVA cannot make these two from every matrix
        return f"{name} := {'WholeSpaceCode' if code.k else 'NullCode'}({code.n}, {field});\n"
    maker = "CheckMatCode" if supplied(code).is_check else "GeneratorMatCode"
    one = f" * Z({field.q})^0" if field.m == 1 else ""
    return f"{name} := {maker}([\n{_listed(field, supplied(code).rows, 'gap')}\n]{one}, {field});\n"


def _magma(code: Code, name: str) -> str:
    field = field_of(code.q)
    rows = supplied(code).rows if len(supplied(code).rows) else np.zeros((1, code.n), field.dtype)
    span = f"LinearCode<F, {code.n} |\n{_listed(field, rows, 'magma')}\n>"
    return (
        f"{magma_field(field)}\n{name} := {f'Dual({span})' if supplied(code).is_check else span};\n"
    )
