"""Read and write codes and witnesses."""

from os import PathLike
from pathlib import Path

from equivsolve.code import Code


def read_code(
    source: str | PathLike[str], *, field: int | None = None, matrix: str | None = None
) -> Code:
    """The one code in a native file."""
    rows = []
    for line in Path(source).read_text().splitlines():
        if line.startswith("# field:"):
            field = int(line.split(":")[1])
        elif line.startswith("# matrix:"):
            matrix = line.split(":")[1].strip()
        elif line.strip() and not line.startswith("#"):
            rows.append([int(x) for x in (line.split() if " " in line else line)])
    return (Code.from_check if matrix == "check" else Code.from_generator)(rows, field)
