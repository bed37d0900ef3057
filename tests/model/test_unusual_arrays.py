"""Numbers as files and other libraries hand them over."""

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import structctrl as sc

A = np.array([[0, 0, 0], [2, 0, 0], [3, 0, 0]])
B = np.array([[1, 0], [0, 4], [1, 5]])


def with_data_of(matrix, dtype):
    compressed = sparse.csr_array(matrix)
    compressed.data = compressed.data.astype(dtype)
    return compressed


def frame_of_pandas_3_0(matrix):
    """As `DataFrame.sparse.from_spmatrix` builds it there: NaN fills what is not stored."""
    return pd.DataFrame(np.where(matrix, matrix, np.nan)).astype(pd.SparseDtype(float, np.nan))


def assert_same_as_plain(convert):
    system = sc.System(convert(A), convert(B), convert(B.T), input_costs=convert(B))
    design = sc.connect_inputs(system)
    assert (design.links, design.cost) == ([(0, 0), (1, 1)], 5)
    model = design.to_statespace("scipy")
    assert (model.A.tolist(), model.C.tolist()) == (A.tolist(), B.T.tolist())


@pytest.mark.parametrize("dtype", [">f8", ">f4", ">i2", ">u8"])
@pytest.mark.parametrize(
    "convert", [np.array, with_data_of, lambda matrix, dtype: pd.DataFrame(matrix.astype(dtype))]
)
def test_big_endian_numbers_are_read_as_they_are(convert, dtype):
    assert_same_as_plain(lambda matrix: convert(matrix, dtype))


def test_the_users_sparse_matrix_keeps_its_byte_order():
    given = with_data_of(A, ">f8")
    sc.System(given)
    assert given.dtype == ">f8"


def test_what_a_sparse_frame_does_not_store_is_zero():
    assert_same_as_plain(frame_of_pandas_3_0)
    assert_same_as_plain(lambda m: pd.DataFrame.sparse.from_spmatrix(sparse.csr_array(m * 1.0)))


def test_a_nan_that_a_sparse_frame_stores_is_still_refused():
    stored = pd.arrays.SparseArray([1.0, np.nan], fill_value=0.0)
    stored.fill_value = np.nan
    with pytest.raises(sc.InvalidSystemError, match=r"B\[1, 0\] is NaN"):
        sc.System(np.eye(2), pd.DataFrame({0: stored}))
