"""One binary, one ternary and one quaternary code, as people and their tools write them."""

import io

import numpy as np

from equivsolve import Code

ROWS = [[1, 0, 0, 1, 1, 0, 1], [0, 1, 0, 1, 0, 1, 1], [0, 0, 1, 0, 1, 1, 1]]
G2, H2 = Code.from_generator(ROWS), Code.from_check(ROWS)
G3 = Code.from_generator([[1, 0, 2, 2], [0, 1, 2, 1]], 3)
G4 = Code.from_generator([[1, 0, 2, 3], [0, 1, 3, 1]], 4)
G9 = Code.from_generator([[1, 3, 4, 7], [0, 2, 6, 3]], 9)
# The entries of G8 are given modulo x^3+x^2+1.
G8 = Code.from_generator([[1, 0, 2, 5], [0, 1, 6, 3]], 8, polynomial=13)


def table(separator=" ", row="{}", entry="{}"):
    return "".join(row.format(separator.join(map(entry.format, r))) + "\n" for r in ROWS)


def saved(save, *arguments, **arrays):
    stream = io.BytesIO()
    save(stream, *arguments, **arrays)
    return stream.getvalue()


def numbered(label):
    return "".join(f"{label.format(i)},{row}\n" for i, row in enumerate(table(",").split()))


ALIST = "7 3\n3 4\n1 1 1 2 2 2 3\n4 4 4\n1\n2\n3\n1 2\n1 3\n2 3\n1 2 3\n1 4 5 7\n2 4 6 7\n3 5 6 7\n"
PLACES = "".join(f"{i + 1} {j + 1} 1\n" for i, j in np.argwhere(ROWS))
MTX = "%%MatrixMarket matrix coordinate integer general\n"
MAGMA = (
    "[4, 2, 3] Linear Code over GF(2^2)\nGenerator matrix:\n[  1   0   w w^2]\n[  0   1 w^2   1]\n"
)
GAP = "[ [ Z(2)^0, 0*Z(2), Z(2^2), Z(2^2)^2 ], \n  [ 0*Z(2), Z(2)^0, Z(2^2)^2, Z(2)^0 ] ]\n"

# name: (text, the code, the options that it needs)
TEXTS = {
    "blanks": (table(), G2, {}),
    "digits": (table(""), G2, {}),
    "tabs": (table("\t"), G2, {}),
    "commas": (table(","), G2, {}),
    "trailing commas": (table(", ", "{},,"), G2, {}),
    "empty first column": (table(",", ",{}"), G2, {}),
    "semicolons": (table(";"), G2, {}),
    "quoted": (table(",", entry='"{}"'), G2, {}),
    "savetxt": (table(entry="{:.18e}"), G2, {}),
    "decimal commas": (table(";", entry="{},0"), G2, {}),
    "booleans": (table(",").replace("1", "TRUE").replace("0", "FALSE"), G2, {}),
    "bar": ("1 0 0 | 1 1 0 1\n0 1 0 | 1 0 1 1\n0 0 1 | 0 1 1 1\n", G2, {}),
    "markdown": (table(" | ", "| {} |").replace("\n", "\n|---|---|\n", 1), G2, {}),
    "title over digits": ("Part of the Golay [24,12,8] code, n=7 k=3\n" + table(""), G2, {}),
    "bare directives": ("q = 3\nmatrix: check\n1022\n0121\n", G3.dual(), {}),
    "digit groups": ("100 1101\n010 1011\n001 0111\n", G2, {}),
    "title": ("Simplex code 7 3\n\n" + table() + "from my notes\n", G2, {}),
    "parameters": ("[7,3,4]\n" + table(), G2, {}),
    "quantum title": ("[[7,1,3]]\n" + table(), G2, {}),
    "dimensions": ("3 7\n" + table(), G2, {}),
    "double spaced": (table(row="{}\n"), G2, {}),
    "stray blank": (table().replace("\n", "\n\n", 1), G2, {}),
    "row comments": (table(row="{}  # a row"), G2, {}),
    "named columns": ("a,b,c,d,e,f,g\n" + table(","), G2, {}),
    "pandas": (",0,1,2,3,4,5,6\n" + numbered("{}"), G2, {}),
    "pandas, no index": ("0,1,2,3,4,5,6\n" + table(","), G2, {}),
    "pandas, labels": (",0,1,2,3,4,5,6\n" + numbered("row{}"), G2, {}),
    "R": ('"","V1","V2","V3","V4","V5","V6","V7"\n' + numbered('"r{}"'), G2, {}),
    "check title": ("The parity-check matrix of a Hamming code\n" + table(), H2, {}),
    "check flag": (table(), H2, {"matrix": "check"}),
    "native": ("# field: 3\n# matrix: generator\n1022\n0121\n", G3, {}),
    "native check": ("# matrix: check\n" + table(), H2, {}),
    "native polynomial": ("# polynomial: x^3+x^2+1\n# field: 8\n1 0 2 5\n0 1 6 3\n", G8, {}),
    "polynomial flag": ("1 0 2 5\n0 1 6 3\n", G8, {"field": 8, "polynomial": "x^3 + x^2 + 1"}),
    "minus one": ("1 0 -1 -1\n0 1 −1 +1\n", G3, {"field": 3}),
    "directives on a list": (f"# matrix: check\n{ROWS}\n", H2, {}),
    "alist": (ALIST, H2, {}),
    "alist padded": (ALIST.replace("\n1\n2\n3\n", "\n1 0 0\n2 0 0\n3 0 0\n"), H2, {}),
    "mtx": (f"{MTX}%% a note\n\n3 7 12\n{PLACES}", H2, {}),
    "mtx pattern": (
        MTX.replace("integer", "pattern") + "3 7 12\n" + PLACES.replace(" 1\n", "\n"),
        H2,
        {},
    ),
    "mtx array": (
        "%%MatrixMarket matrix array real general\n2 4\n1.0\n0\n0\n1\n2\n2\n-1\n1\n",
        G3,
        {"field": 3, "matrix": "generator"},
    ),
    "mtxe powers": (
        f"{MTX}% Field: GF(2^2)\n2 4 7\n1 1 0\n1 2 -1\n1 3 1\n1 4 2\n2 2 0\n2 3 2\n2 4 0\n",
        G4.dual(),
        {},
    ),
    "mtxe vectors": (
        f"{MTX}% Field: GF(8) PrimitiveP(x): x^3+x^2+1 Format: VectorInt\n"
        "2 4 6\n1 1 1\n1 3 2\n1 4 5\n2 2 1\n2 3 6\n2 4 3\n",
        G8.dual(),
        {},
    ),
    "mtxe polynomial": (
        f"{MTX}% Field: GF(8) PrimitiveP(x): x^3+x^2+1\n"
        "2 4 6\n1 1 0\n1 3 1\n1 4 3\n2 2 0\n2 3 6\n2 4 5\n",
        G8.dual(),
        {},
    ),
    "json": (str(ROWS), G2, {}),
    "json object": ('{"field": 3, "generator": [[1, 0, 2, 2],\n [0, 1.0, -1, 1]]}', G3, {}),
    "json strings": ('{"matrix": "check", "rows": ["1001101", "0101011", "0010111"]}', H2, {}),
    "json titled": ('Check matrix:\n["1001101", "0101011", "0010111"]', H2, {}),
    "json polynomial": ('{"q": 8, "polynomial": 13, "G": [[1,0,2,5], [0,1,6,3]]}', G8, {}),
    "gap": (GAP, G4, {}),
    "gap broken": (GAP.replace("Z(2^2)^2 ]", "Z(2\\\n^2)^2 ]"), G4, {}),
    "gap prime": ("[[Z(3)^0,0*Z(3),Z(3),Z(3)],[0*Z(3),Z(3)^0,Z(3),Z(3)^0]]", G3, {}),
    "gap scalar": ("M := [[1,0,2,2],\n [0,1,-1,4]] * Z(3)^0;;\n", G3, {}),
    "gap call": (f"gap> C := CheckMatCode(Z(2)*{ROWS}, GF(2));\n", H2, {}),
    "gap later call": (f"m := {ROWS};;\nC := CheckMatCode(m, GF(2));\n", H2, {}),
    "gap display": (table(row=" {}").replace("0", "."), G2, {}),
    "gap display z": ("z = Z(4)\n   1   . z^1 z^2\n   .   1 z^2   1\n", G4, {}),
    "gap display broken": (" 1 . . 1\\\n 1 . 1\n . 1 . 1\\\n . 1 1\n . . 1 .\\\n 1 1 1\n", G2, {}),
    "magma": (MAGMA, G4, {}),
    "magma dollar": (MAGMA.replace("w", "$.1"), G4, {}),
    "magma unspaced": (
        "[7, 3, 4] Linear Code over GF(2)\nGenerator matrix:\n" + table("", "[{}]"),
        G2,
        {},
    ),
    "magma wrapped": (
        MAGMA.replace("   w w", "\n    w w").replace("1 w^2   1", "1\n    w^2   1"),
        G4,
        {},
    ),
    "magma constructor": (
        "F<t> := GF(4);\nC := LinearCode<F, 4 | [1, 0, t, t^2], // first\n [0, 1, t^2, 1]>;",
        G4,
        {},
    ),
    "magma universes": (
        "LinearCode<GF(3), 4 |\n [ GF(3) | 1, 0, 2, 2 ],\n [ GF(3) | 0, 1, 2, 1 ] >",
        G3,
        {},
    ),
    "magma flat": ("M := Matrix(GF(3), 2, 4, [1,0,2,2,\n 0,1,2,1]);", G3, {}),
    "magma columns": ("M := Matrix(GF(3), 4, \\[1,0,2,2, 0,1,2,1]);", G3, {}),
    "magma space": ("K := GF(3); M := KMatrixSpace(K, 2, 4) ! [1,0,2,2, 0,1,2,1];", G3, {}),
    "magma extension": (
        "F<w> := ext<GF(2) | x^3+x^2+1>;\nM := Matrix(F, [[1,0,w,w^3], [0,1,w^6,w+1]]);",
        G8,
        {},
    ),
    "sage": (
        "[      1       a   a + 1 2*a + 1]\n[      0       2     2*a       a]\n",
        G9,
        {"field": 9},
    ),
    "sage z2": ("[1 0 z2 z2 + 1]\n[0 1 z2 + 1 1]\n", G4, {"field": 4}),
    "sage subdivided": ("[1 0|2 2]\n[---+---]\n[0 1|2 1]\n", G3, {"field": 3}),
    "sage call": ("sage: M = matrix(GF(3), 2, [1,0,2,2, 0,1,2,1])", G3, {}),
    "sage tuples": ("[(1, a, a + 1, 2*a + 1), (0, 2, 2*a, a)]", G9, {"field": 9}),
    "sage modulus": (
        "F.<a> = GF(8, modulus=x^3+x^2+1)\nM = matrix(F, [[1,0,a,a^2+1], [0,1,a^2+a,a+1]])",
        G8,
        {},
    ),
    "matlab": ("[1 0 0 1 1 0 1; 0 1 0 1 0 1 1; 0 0 1 0 1 1 1]", G2, {}),
    "matlab lines": ("% checks\nH = [\n" + table() + "];\n", H2, {}),
    "matlab dots": ("G = [1, 0, 2, 2; ...\n 0, 1, ...\n 2, 1];", G3, {"field": 3}),
    "matlab display": ("H =\n\n  3×7 logical array\n\n" + table("     ", "     {}"), H2, {}),
    "matlab columns": (
        "G =\n\n  Columns 1 through 4\n\n 1 0 0 1\n 0 1 0 1\n 0 0 1 0\n\n"
        "  Columns 5 through 7\n\n 1 0 1\n 0 1 1\n 1 1 1\n",
        G2,
        {},
    ),
    "matlab gf": (
        "G = GF(2^3) array. Primitive polynomial = D^3+D^2+1 (13 decimal)\n \n"
        "Array elements = \n \n   1   0   2   5\n   0   1   6   3\n",
        G8,
        {},
    ),
    "matlab gf call": ("G = gf([1 0 2 5; 0 1 6 3], 3, 13);", G8, {}),
    "octave": ("# name: H\n# type: matrix\n# rows: 3\n# columns: 7\n" + table(row=" {}"), H2, {}),
    "numpy print": (str(np.array(ROWS, float)), G2, {}),
    "numpy repr": ("H = np." + repr(np.array(ROWS, np.uint8)), H2, {}),
    "galois repr": ("GF([[1, 0, 2, 3],\n    [0, 1, 3, 1]], order=2^2)", G4, {}),
    "G and H": ("G = [1 0 2 2; 0 1 2 1];\nH = [1 1 1 0; 1 2 0 1];\n", G3, {"field": 3}),
}
