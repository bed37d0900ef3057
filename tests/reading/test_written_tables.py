import csv

import numpy as np

import structctrl as sc


def test_negative_figure_stays_a_number_in_csv(tmp_path):
    result = sc.significance(np.eye(12, k=1))
    sc.write(result, tmp_path / "result.csv")
    rows = csv.DictReader((tmp_path / "result.csv").read_text().splitlines())
    assert min(float(row["z_score"] or 0) for row in rows) < 0
