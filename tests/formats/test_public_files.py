"""Other people's files, with the answers that are known for them."""

import json
from collections import Counter

import pytest

from equivsolve import InputError, read_code, read_codes

BCH = "ecct/BCH_N63_K45.txt"
BICYCLE = "bb-npz/[[72, 12, 6]].npz"


@pytest.mark.parametrize(
    ("name", "n", "k"),
    [
        ("ecct/LDPC_N49_K24.alist", 49, 24),
        ("aff3ct/DEBUG_6_3.alist", 6, 3),
        ("vecdec/steane.mtx", 7, 4),
        ("aff3ct/10GBPS-ETHERNET_1723_2048.alist", 2048, 1723),
        ("aff3ct/10GBPS-ETHERNET_ALT_1723_2048.alist", 2048, 1723),
    ],
)
def test_parameters(public, name, n, k):
    code = read_code(public / name)
    assert (code.q, code.n, code.k) == (2, n, k)


@pytest.mark.parametrize(
    ("name", "field", "counts"),
    [
        ("li-shi-hull/1-[10,5].txt", None, {(2, 10, 5): 309}),
        ("li-shi-hull/3-[12,6].txt", None, {(2, 12, 6): 453}),
        ("li-shi-hull/6-[12,6].txt", None, {(2, 12, 6): 3}),
        ("li-shi-hull/1-[9,4]-3.txt", 3, {(3, 9, 4): 292}),
        (
            "lcd-embeddings/many_shortest_lcd_bklc_representatives.txt",
            None,
            {(3, 23, 4): 226, (3, 23, 5): 38},
        ),
    ],
)
def test_catalogues(public, name, field, counts):
    codes = read_codes(public / name, field=field)
    assert Counter((code.q, code.n, code.k) for code in codes) == counts


def test_magma_printouts_amid_prose(public):
    path = public / "magma-pages/code2.md"
    headers = [line for line in path.read_text().splitlines() if "Linear Code" in line]
    stated = [(4, *json.loads(line.partition("]")[0] + "]")[:2]) for line in headers]
    assert len(stated) == 122
    assert [(code.q, code.n, code.k) for code in read_codes(path)] == stated


def test_the_same_code_by_check_and_by_generator(public):
    assert read_code(public / BCH, matrix="check") == read_code(public / "lugosch/BCH_63_45.gmat")


@pytest.mark.parametrize(
    ("a", "b"),
    [
        (BCH, "rldecoding/BCH_63_45_std.mat"),
        (BCH, "rldecoding/BCH_63_45_oc.mat"),
        ("ecct/POLAR_N128_K64.txt", "lugosch/polar_128_64.alist"),
        ("aff3ct/WIMAX_288_576.alist", "sionna/wimax_576_0.5.alist"),
        ("qdistrnd/QX80.mtx", "qdistrnd/QZ80.mtx"),
        (f"{BICYCLE}:Hx", f"{BICYCLE}:Hz"),
    ],
)
def test_equivalent_pairs(public, run, tmp_path, a, b):
    pair = [public / a, public / b, "--matrix-a", "check"]
    assert run("solve", *pair, "--time-limit", 300, "--output", tmp_path / "result")[0] == 0
    assert run("verify", *pair, tmp_path / "result")[0] == 0


def test_different_ranks(public, run):
    code, _, err = run(
        "solve", public / "ecct/MACKAY_N96_K48.alist", public / "vecdec/96.3.963.alist"
    )
    assert (code, "[96,48]" in err, "[96,50]" in err) == (1, True, True)


def test_a_check_matrix_taken_for_a_generator(public, run):
    code, out, err = run("solve", public / BCH, public / "lugosch/BCH_63_45.gmat")
    assert (code, "--matrix-a check" in out + err) == (1, True)


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("rldecoding/RM_2_5_oc.mat", "G is not orthogonal to H"),
        ("qdistrnd/n5k1A.mtx", "qudit"),
        ("apn/7-bit-first-100.txt", "lookup tables"),
        ("nr-ldpc/NR_2_0_2.txt", "--lift"),
        ("nb-ldpc/N96_K48_GF64.txt", "q-ary alist"),
        ("li-shi-hull/1-[9,4]-3.txt", "--field"),
    ],
)
def test_refusals(public, run, name, message):
    code, out, err = run("convert", public / name)
    assert (code, out, message in err) == (2, "", True)


def test_picking_g_or_h_where_they_disagree(public):
    path = public / "rldecoding/RM_2_5_oc.mat"
    g, h = (read_code(path, matrix=matrix) for matrix in ("generator", "check"))
    assert (g, h) == (read_code(f"{path}:G"), read_code(f"{path}:H"))
    assert g != h
    assert g.k == h.k == 16


def test_labelled_fields_and_decorated_headers(public):
    labelled = read_codes(public / "lcd-embeddings/Data_for_LCD_codes_F2_F3_F4.txt")
    assert Counter(code.q for code in labelled) == {2: 211, 3: 20, 4: 47}
    page = public / "li-shi-hull/code2.md"
    with pytest.raises(InputError, match="line 299: the row has 11 entries"):  # a slip in the file
        read_codes(page)
    assert repr(read_code(f"{page}:106")) == "<Code [52,3] over GF(4)>"


def test_base_matrices(public):
    nr = read_code(public / "nr-ldpc/NR_2_0_2.txt", lift=2)
    deep_space = read_code(public / "aff3ct/AR4JA_4096_8192.qc")
    assert (nr.n, nr.k, deep_space.n, deep_space.k) == (104, 20, 10240, 4096)


def test_lists_of_qubits(public):
    for path in (public / "qldpc-challenge").glob("*.json"):
        stated, (x, z) = json.loads(path.read_text()), read_codes(path, matrix="check")
        assert (x.n, x.k + z.k - x.n) == (stated["n"], stated["k"])
        assert [(code.n, code.k) for code in read_codes(path)] == [(stated["n"], stated["k"])]
