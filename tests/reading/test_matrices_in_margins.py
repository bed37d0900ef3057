"""Matrices as they are published."""

import numpy as np
import pytest

from structctrl._model.faces import record_of

CHAIN = {("a", "b"), ("b", "c")}


@pytest.mark.parametrize(
    "text",
    [
        "id,name,a,b,c\n1,a,0,1,0\n2,b,0,0,1\n3,c,0,0,0\n",
        ",,1,2,3\n,,a,b,c\n1,a,0,1,0\n2,b,0,0,1\n3,c,0,0,0\n",
        ",,To,,\n,,a,b,c\nFrom,a,0,1,0\n,b,0,0,1\n,c,0,0,0\n",
        "Table 2\nFlows\nin tonnes\nper year\n,a,b,c\na,0,1,0\nb,0,0,1\nc,0,0,0\n",
        ",a,b,c\na,0,1,0\nb,0,0,1\nc,0,0,0\n\nSource: a survey of 1998\n",
        ",a,b,c\nPlants,,,\na,0,1,0\nAnimals,,,\nb,0,0,1\nc,0,0,0\n",
        ",a,b,c,,Notes\na,0,1,0,,checked\nb,0,0,1,,\nc,0,0,0,,\n",
        ",a,,b,c\na,0,,1,0\nb,0,,0,1\nc,0,,0,0\n",
        ",a,b,c,\na,0,1,0,a\nb,0,0,1,b\nc,0,0,0,c\n,a,b,c,\n",
        ",a,b,c\na,NA,1,0\nb,0,x,1\nc,0,0,NA\n",
        ",a,b,c,Total\na,0,2,0,2\nb,0,0,3,3\nc,0,0,0,0\nTotal,0,2,3,5\n",
    ],
)
def test_what_stands_around_a_matrix_is_no_part_of_it(files, text):
    assert files.clean_edges(text) == CHAIN
    assert files.read(text).states == ("a", "b", "c")


def test_levels_of_labels_are_joined_where_one_does_not_tell_states_apart(files):
    text = ",,n,,s,\n,,x,y,x,y\nn,x,0,1,0,0\n,y,0,0,0,2\ns,x,0,0,0,0\n,y,0,0,0,0\n"
    assert files.clean_edges(text) == {("n/x", "n/y"), ("n/y", "s/y")}


@pytest.mark.parametrize(
    "text", [",d,a,b,c\na,0,0,1,0\nb,0,0,0,1\n", ",b,c\na,1,0\nb,0,1\nc,0,0\nd,0,0\n"]
)
def test_rows_or_columns_may_be_only_some_of_the_states(files, text):
    assert 'format="matrix"' in files.doubt(text)
    assert files.clean_edges(text, format="matrix") == CHAIN
    assert sorted(files.read(text).states) == ["a", "b", "c", "d"]


def test_matrix_of_two_kinds_of_state_needs_the_caller_s_word(files):
    text = ",bee,fly\nrose,1,0\nlily,2,1\niris,0,0\n"
    assert 'format="matrix"' in files.refusal(text)
    assert files.edges(text, format="matrix") == {("rose", "bee"), ("lily", "bee"), ("lily", "fly")}


def test_margins_that_give_the_other_direction_are_a_doubt(files):
    text = ",,Pre,,\n,,a,b,c\nPost,a,0,0,0\n,b,1,0,0\n,c,0,1,0\n"
    assert 'orientation="state"' in files.doubt(text)
    assert files.clean_edges(text, orientation="state") == CHAIN


@pytest.mark.parametrize(
    "text",
    [
        ",b,a\na,2.5,0\nb,-3,0\n",
        "0,0\n2.5,-3\n",
        "%%MatrixMarket matrix coordinate real general\n2 2 2\n2 1 +.25D+1\n2 2 -3\n",
        "t\n3 1 1 1\nRUA 2 2 2 0\n(3I2) (2I2) (2D8.1)\n 1 2 3\n 2 2\n0.25D+01-0.3D+01\n",
    ],
)
def test_the_numbers_survive(files, text):
    assert np.array_equal(record_of(files.read(text)).matrix.dense(), [[0, 0], [2.5, -3]])
