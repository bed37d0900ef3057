import io
import struct

import numpy as np
import pytest
import scipy.io
from scipy import sparse

from structctrl._io.read import limits

A = np.array([[0, 0, 0], [2.5, 0, 0], [0, -1e-300, 0]])
CHAIN = {(0, 1), (1, 2)}
CASE = """function mpc = tiny
% mpc.bus = [ 9 9 ];
%{
mpc.branch = [];
%}
mpc.bus = [ % caf\xe9
  1, 2, 0;  2  1 ... the rest follows
  12.66/sqrt(3)
  3 1 Inf ];
mpc.bus_name = { 'a%'; 'b'; 'c' };
mpc.branch = [
  1 2 0 0 0 0 0 0 0 0 1;
  2 3 0 0 0 0 0 0 0 0 0;
];
mpc.branch(:, [BR_R BR_X]) = mpc.branch(:, [BR_R BR_X]) / 2;
"""


def saved(write, *arguments, **keywords):
    stream = io.BytesIO()
    write(stream, *arguments, **keywords)
    return stream.getvalue()


def mat(**variables):
    return saved(scipy.io.savemat, variables)


@pytest.mark.parametrize(
    ("kind", "body", "edges"),
    [
        ("coordinate real general", "3 3 3\n2 1 2.5\n3 2 -1\n1 1 0.0", CHAIN),
        ("Coordinate Pattern General", "% \xe9\n\n3 3 2\r\n2 1\r\n3 2\r\n", CHAIN),
        ("coordinate complex general", "3 3 2\n2 1 0 1\n3 2 1 0\n", CHAIN),
        ("coordinate real general", "3 3 2\n2 1 1.0D+00\n3 2 1\n", CHAIN),
        ("coordinate integer general", "3 3 2\n2 1 0.5\n3 2 1\n", CHAIN),
        ("array integer general", "2 2\n0\n1\n0\n0\n", {(0, 1)}),
        ("coordinate real skew-symmetric", "2 2 1\n2 1 3\n", {(0, 1), (1, 0)}),
        ("array real symmetric", "2 2\n0\n1\n0\n", {(0, 1), (1, 0)}),
    ],
)
@pytest.mark.parametrize("marks", ["%%", "%"])
def test_matrix_market_is_the_state_matrix(files, marks, kind, body, edges):
    assert files.edges(f"{marks}MatrixMarket matrix {kind}\n{body}".encode("latin-1")) == edges


@pytest.mark.parametrize(
    ("rest", "cause"),
    [
        ("coordinate real general\n3 3 2\n2 1 1\n", "truncated"),
        ("coordinate real general\n3 3 2\n2 1 1\n3 2", "truncated"),
        ("coordinate real general\n3 3 99999999999999\n2 1 1\n", "truncated"),
        ("array real general\n2 2\n1\n1\n1\n", "truncated"),
        ("array real symmetric\n2 2\n1\n1\n", "truncated"),
        ("coordinate real general\n9999999999 9999999999 0\n", "the limit is"),
        ("coordinate real general\n3 4 0\n", "line 2: a state matrix is square"),
        ("coordinate real general\n3 3 1\n2 1 0,5\n", "line 3: the entry '2 1 0,5'"),
        ("coordinate real general\n3 3 1\n4 1 1\n", "Line 3"),
    ],
)
def test_damaged_matrix_market_is_refused(files, rest, cause):
    assert cause in files.refusal(f"%%MatrixMarket matrix {rest}")


def test_matrix_market_without_its_banner_is_no_edge_list(files):
    assert "%%MatrixMarket" in files.refusal("3 3 1\n2 1 1\n", "network.mtx")


@pytest.mark.parametrize("layout", ["csr", "csc", "coo", "bsr", "dia"])
def test_sparse_npz(files, layout):
    assert files.edges(saved(sparse.save_npz, sparse.csr_array(A).asformat(layout))) == CHAIN


def test_named_arrays_and_single_arrays(files):
    system = files.read(saved(np.savez_compressed, A=A, B=[1, 0, 0], C=[0, 0, 1], note="text"))
    assert (system.B.shape, system.C.shape) == ((3, 1), (1, 3))
    assert files.edges(saved(np.save, A)) == files.edges(saved(np.savez, A)) == CHAIN
    assert files.edges(saved(np.save, A.astype(">f8"))) == CHAIN


def test_half_precision_array_can_be_made_undirected(files):
    content = saved(np.save, np.eye(2, k=1, dtype=np.float16))
    assert files.edges(content, undirected=True) == {(0, 1), (1, 0)}


def test_pickled_arrays_are_not_loaded(files):
    assert "pickled" in files.refusal(saved(np.savez, A=np.array([{}], object)))


def test_sparse_indices_out_of_range_are_refused(files):
    parts = {"data": [1], "indices": [7], "indptr": [0, 1, 1], "shape": [2, 2], "format": b"csr"}
    assert "damaged" in files.refusal(saved(np.savez, **parts))


def test_array_that_declares_a_huge_shape_is_refused(files):
    header = {"descr": "<f8", "fortran_order": False, "shape": (10**6, 10**6)}
    assert "limit" in files.refusal(saved(np.lib.format.write_array_header_1_0, header))


@pytest.mark.parametrize("options", [{"format": "4"}, {}, {"do_compression": True}])
@pytest.mark.parametrize("matrix", [A, sparse.csc_array(A), A * 1j])
def test_matlab_versions(files, options, matrix):
    variables = {"w": np.ones((3, 3)), "A": matrix, "B": np.eye(3, 2), "title": "text"}
    content = saved(scipy.io.savemat, variables, **options)
    system = files.read(content)
    assert (files.edges_of(system), system.inputs) == (CHAIN, (0, 1))
    assert "truncated" in files.refusal(content[:-9])


def test_matlab_73(files):
    h5py = pytest.importorskip("h5py")
    path, columns = files.folder / "model", sparse.csc_array(A)
    with h5py.File(path, "w", userblock_size=512) as file:
        file["sys/B"] = np.eye(3, 2).T
        group = file.create_group("sys/A")
        group.attrs["MATLAB_sparse"] = np.uint64(3)
        group["data"], group["ir"], group["jc"] = columns.data, columns.indices, columns.indptr
    system = files.read(b"MATLAB 7.3 MAT-file".ljust(512) + path.read_bytes()[512:])
    assert (files.edges_of(system), system.B.shape) == (CHAIN, (3, 2))


@pytest.mark.parametrize(
    "variables",
    [
        {"a": A, "b": np.ones((3, 1)), "e": 2.7 * np.eye(3)},
        {"sys": {"A": A, "B": np.ones(3), "E": np.zeros((0, 0)), "notes": ["x", "y"]}},
        {"A": A, "b": np.ones((3, 1)), "e": 2.7, "c": np.ones(5)},
    ],
)
def test_matrices_are_found_in_structs_and_in_lower_case(files, variables):
    system = files.read(mat(**variables))
    assert (files.edges_of(system), system.B.shape) == (CHAIN, (3, 1))


def test_one_square_matrix_needs_no_name_but_two_do(files):
    assert files.edges(mat(web=A, size=3)) == CHAIN
    assert "--variable K" in files.refusal(mat(K=A, M=A.T))
    assert files.edges(mat(K=A, M=A.T), variable="K") == CHAIN
    assert "'K', 'M'" in files.refusal(mat(K=A, M=A.T), variable="D")


def test_mass_and_stiffness_are_not_offered_as_state_matrices_without_a_word(files):
    assert "second-order" in files.refusal(mat(M=A, C=A, K=A))


def test_table_that_counts_from_one_is_told_that_states_do_not(files):
    assert "not from 1" in files.refusal(mat(A=A), links=io.StringIO("input,state\nu,1\nu,3\n"))


@pytest.mark.parametrize("E", [np.diag([1, 1, 0]), np.ones((3, 3)), sparse.csc_array(A + A.T)])
def test_descriptor_system_is_refused_unless_e_is_ignored(files, E):
    assert "descriptor system" in files.refusal(mat(A=A, E=E))
    assert files.edges(mat(A=A, E=E), ignore_e=True) == CHAIN


def test_mismatched_b_names_the_file(files):
    assert files.refusal(mat(A=A, B=np.ones((2, 2))), "model.mat").startswith("model.mat: ")


def test_matlab_limits(files, monkeypatch):
    nested = {"A": A}
    for _ in range(limits.MAX_NESTING):
        nested = {"inner": nested}
    assert "nested past the limit" in files.refusal(mat(**nested))
    monkeypatch.setattr(limits, "max_unpacked_bytes", lambda packed: 2**20)
    zeros = saved(scipy.io.savemat, {"A": np.zeros((500, 500))}, do_compression=True)
    assert "limit of 1 MiB" in files.refusal(zeros)


def test_unknown_matlab_type_code_is_an_error_and_not_a_crash(files):
    content = mat(A=A).replace(struct.pack("<II", 9, A.nbytes), struct.pack("<II", 99, A.nbytes))
    assert "unknown type 99" in files.refusal(content)


def test_matpower_case_is_parsed_with_its_lines_in_service(files):
    system = files.read(CASE.encode("latin-1"))
    between_buses = {(u, v) for u, v in files.edges_of(system) if u[:4] != v[:4]}
    assert len(system.states) == 4 + 3 + 3
    assert between_buses == {("bus1_frequency", "bus2_power"), ("bus2_frequency", "bus1_power")}


def test_matpower_case_in_a_mat_file(files):
    case = {"bus": [[1, 2], [2, 1]], "branch": [[1, 2]]}
    assert len(files.read(mat(mpc=case)).states) == 4 + 3


def test_one_of_two_cases_in_a_mat_file_must_be_chosen(files):
    cases = {"a": {"bus": [[1, 2]], "branch": [[1, 1]]}, "b": {"bus": [[7, 2]], "branch": [[7, 7]]}}
    assert "--variable a" in files.refusal(mat(**cases))
    assert files.read(mat(**cases), variable="b").states[0] == "bus7_frequency"


@pytest.mark.parametrize(
    "code",
    [
        "mpc.branch(k == 2, BR_STATUS) = 0;",
        "mpc.branch(mpc.branch(:, 6) <= 0, :) = [];",
        "if outage, mpc.branch(1, 11) = 0; end",
        "status = 11; mpc.branch(1, status) = 0;",
        "mpc.branch(1, end) = 0;",
        "mpc.branch(1, BR_STATUS) *= 0;",
    ],
)
def test_code_that_may_change_the_lines_of_a_case_is_refused(files, code):
    assert "line 16: code computes or changes the branch" in files.refusal(CASE + code)


@pytest.mark.parametrize(
    "code",
    [
        "mpc.bus(mpc.bus(:, 2) == 1, [PD, 4]) = 0;",
        "k = find(x, mpc.bus(:, 2) == 1); y(mpc.bus(:, 1)) = 1;",
    ],
)
def test_code_that_leaves_the_structure_of_a_case_alone_is_skipped(files, code):
    assert files.edges(CASE + code) == files.edges(CASE)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (CASE[: CASE.index("  2 3 0")], "line 11: the branch table never closes"),
        (CASE[: CASE.index("mpc.bus_name")], "no `mpc.branch"),
        (CASE + "mpc.branch(2, BR_STATUS) = 1;\n", "line 16: code computes or changes"),
        (CASE + "mpc.bus = [mpc.bus; 4 1 0];\n", "'mpc.bus' in column 1"),
        (CASE.replace("3 1 Inf", "3 1"), "line 9: this row has 2 values"),
        (CASE.replace("1 2 0 0", "1 8 0 0"), "bus 8"),
    ],
)
def test_matpower_case_that_is_cut_or_computed_is_refused(files, text, cause):
    assert cause in files.refusal(text)


@pytest.mark.parametrize(
    ("entries", "words"), [("1 2 5\n2 3.0 4", "line 4"), ("1 2 0 5\n2 3 0 4", "says complex")]
)
def test_matrix_market_entries_that_scipy_would_take_for_zero_are_refused(files, entries, words):
    text = f"%%MatrixMarket matrix coordinate real general\n3 3 2\n{entries}\n"
    assert words in files.refusal(text, "network.mtx")
