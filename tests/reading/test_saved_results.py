import csv

import numpy as np
import pytest
from scipy.io import loadmat, savemat

import structctrl as sc

OFFER = sc.System(np.eye(2, k=-1)).with_inputs([("pump", 0, 2)])


def test_negative_figure_stays_a_number_in_csv(tmp_path):
    result = sc.significance(np.eye(12, k=1))
    sc.write(result, tmp_path / "result.csv")
    rows = csv.DictReader((tmp_path / "result.csv").read_text().splitlines())
    assert min(float(row["z_score"] or 0) for row in rows) < 0


@pytest.mark.parametrize(("sample_time", "timebase"), [(0.1, 0.1), (-1, True)])
@pytest.mark.parametrize("extension", ["mat", "npz"])
def test_feedthrough_and_sample_time_come_back(tmp_path, extension, sample_time, timebase):
    model = {"A": np.eye(2, k=-1), "B": [[1], [0]], "C": [[0, 1]], "D": 3, "Ts": sample_time}
    savemat(tmp_path / "model.mat", model)
    path = tmp_path / f"design.{extension}"
    sc.write(sc.connect_inputs(sc.read(tmp_path / "model.mat")), path)
    saved = loadmat(path) if extension == "mat" else dict(np.load(path))
    assert (saved["D"].tolist(), saved["Ts"].item()) == ([[3]], sample_time)
    assert sc.connect_inputs(sc.read(path)).to_statespace("scipy").dt == timebase


def test_d_and_ts_that_do_not_fit_the_model_are_left_out(tmp_path):
    savemat(tmp_path / "m.mat", {"A": [[1]], "B": [[1]], "C": [[1]], "D": [1, 2], "Ts": [1, 2]})
    model = sc.connect_inputs(sc.read(tmp_path / "m.mat")).to_statespace("scipy")
    assert (model.D.tolist(), model.dt) == ([[0]], None)


@pytest.mark.parametrize("extension", ["csv", "graphml", "mat", "npz"])
def test_design_in_another_format_is_told_to_be_json(tmp_path, extension):
    sc.write(sc.connect_inputs(OFFER), tmp_path / f"design.{extension}")
    with pytest.raises(sc.FormatError, match=r"Only a design saved as \.json"):
        sc.read_design(tmp_path / f"design.{extension}", OFFER)


def test_design_read_without_its_links_names_the_option(tmp_path):
    sc.write(sc.connect_inputs(OFFER), tmp_path / "design.json")
    with pytest.raises(sc.FormatError, match=r"'pump' is not in this system.*--links"):
        sc.read_design(tmp_path / "design.json", np.eye(2, k=-1))


def test_tradeoff_read_as_a_design_says_how_to_get_one(tmp_path):
    sc.write(sc.tradeoff(OFFER), tmp_path / "curve.json")
    with pytest.raises(sc.FormatError, match="--max-links"):
        sc.read_design(tmp_path / "curve.json", OFFER)
