"""NumPy and MATLAB files: several arrays, hostile headers and damage."""

import io
import struct
import zipfile
import zlib

import numpy as np
import pytest
import scipy.io
import scipy.sparse
from format_samples import G2, G3, H2, ROWS, saved

from equivsolve import Code, InputError, LimitError, read_code, read_codes
from equivsolve.formats import read_all
from equivsolve.runtime.limits import Budget


@pytest.fixture
def path(tmp_path):
    return tmp_path / "arrays"


def npy_header(shape):
    header = {"descr": "<i8", "fortran_order": False, "shape": shape}
    return saved(np.lib.format.write_array_header_1_0, header)


def zipped(name, data):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(name, data)
    return stream.getvalue()


def mat_claiming(rows, columns, matrix=ROWS, compress=False):
    data = saved(scipy.io.savemat, {"G": matrix})
    element = data[128:].replace(struct.pack("<ii", 3, 7), struct.pack("<ii", rows, columns))
    packed = zlib.compress(element)
    return data[:128] + (struct.pack("<II", 15, len(packed)) + packed if compress else element)


def test_names_pick_arrays_and_suggest_roles(path):
    path.write_bytes(saved(np.savez, Hx=ROWS, L=ROWS, weights=[1, 2], d=4))
    assert (read_code(f"{path}:Hx"), read_code(f"{path}:L")) == (H2, G2)
    assert read_code(f"{path}:Hx", matrix="generator") == G2
    with pytest.raises(InputError, match=r"Hx \(3×7\), L \(3×7\); pick one"):
        read_code(path)


def test_stacks_cells_structs_and_a_saved_field(path):
    stack = np.array([G3.generator_matrix(), [[1, 1, 1, 1], [0, 1, 2, 0]]])
    cell = np.empty(2, object)
    cell[:] = list(stack)
    for data in (
        saved(np.savez, codes=stack, q=3),
        saved(scipy.io.savemat, {"codes": stack.transpose(1, 2, 0), "q": 3.0}),
        saved(scipy.io.savemat, {"codes": cell, "field": 3}),
        saved(scipy.io.savemat, {"s": {"a": stack[0], "b": stack[1], "q": 3}}),
    ):
        path.write_bytes(data)
        assert read_codes(path) == [Code.from_generator(rows, 3) for rows in stack]
        assert [read_code(reading.label) for reading in read_all(path)] == read_codes(path)


def test_logical_matrices(path):
    for matrix in (np.array(ROWS, bool), scipy.sparse.csc_array(np.array(ROWS, bool))):
        path.write_bytes(saved(scipy.io.savemat, {"H": matrix, "snr": [1.5, 2.5]}))
        assert read_code(path) == H2


class Trap:
    def __reduce__(self):
        return pytest.fail, ("a pickle was loaded",)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (saved(np.save, np.array([[Trap()]])), "never loaded"),
        (saved(np.savez, G=np.array([[Trap()]])), "never loaded"),
        (saved(np.save, np.array([[1j]])), "whole numbers"),
        (saved(np.save, np.array([[0, np.nan]])), "row 1, entry 2: nan is not a whole number"),
        (saved(np.save, ROWS)[:-1], "cut short"),
        (saved(np.savez, ROWS)[:-30], "cut short"),
        (npy_header((10**9, 10**5)), "past the limit"),
        (zipped("G.npy", npy_header((10**6, 10**4))), "past the limit"),
        (zipped("[Content_Types].xml", b""), "save it as CSV"),
        (saved(scipy.io.savemat, {"G": ROWS})[:-9], "cut short"),
        (saved(scipy.io.savemat, {"G": [[1j, 0]]}), "complex"),
        (mat_claiming(2**31 - 1, 7), "past the limit"),
        (mat_claiming(2**31 - 1, 7, compress=True), "past the limit"),
        (mat_claiming(2**30, 7, scipy.sparse.csc_array(np.array(ROWS, float))), "past the limit"),
        (mat_claiming(30, 7), "damaged"),
        (b"MATLAB 7.3 MAT-file".ljust(600), "-v7"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals(path, data, message):
    path.write_bytes(data)
    with pytest.raises(InputError, match=message):
        read_code(path)


def test_unpacking_obeys_the_memory_limit(path):
    zeros = np.zeros((1000, 1000))
    for data in (
        saved(np.savez_compressed, zeros),
        saved(scipy.io.savemat, {"G": zeros}, do_compression=True),
    ):
        path.write_bytes(data)
        with Budget(memory_limit=5_000_000).active(), pytest.raises(LimitError, match="unpacking"):
            read_code(path)
