"""Read and write codes and witnesses.

Reading goes: files (bytes) → detection → one parser (`Found` matrices) → making (a code).
For a script, `expressions` finds the matrices and `statements` reads what is said about them.
"""

from equivsolve.formats.reading import Reading, read_all, read_code, read_codes, read_one
from equivsolve.formats.writing import codes_text, write_code

__all__ = ["Reading", "codes_text", "read_all", "read_code", "read_codes", "read_one", "write_code"]
