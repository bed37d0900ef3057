from dataclasses import replace

import numpy as np
import pytest

import structctrl as sc
from plotting.pictures import (
    artists,
    curves,
    legend,
    picture,
    places,
    random_system,
    system_of,
    text_faults,
    texts,
)
from structctrl._model.faces import record_of
from structctrl.plot import save


@pytest.fixture(scope="module")
def tradeoff():
    """In each of three parts, one dear link does the work of two cheap ones."""
    tails, heads = np.tile([0, 1, 0], 3), np.tile([1, 0, 2], 3)
    shift = np.repeat([0, 3, 6], 3)
    offer = []
    for part, dear in zip((0, 3, 6), (5, 9, 20), strict=True):
        offer += [(f"a{part}", part, 1), (f"a{part}", part + 1, dear), (f"b{part}", part + 2, 1)]
    return sc.tradeoff(system_of(tails + shift, heads + shift, 9).with_inputs(offer))


def test_tradeoff_has_each_design_at_its_links_and_cost(tradeoff):
    ax = picture(tradeoff)
    assert places(ax, "proved") == pytest.approx(np.array([[3, 34], [4, 16], [5, 9], [6, 6]]))
    assert texts(ax, "cost") == ["34", "16", "9", "6"]
    for tick in artists(ax, "y-tick"):
        _, height = (tick.get_transform() - ax.transData).transform(tick.get_position())
        assert height == pytest.approx(float(tick.get_text()))
    assert not text_faults(ax)


def test_an_unproved_design_shows_its_bound(tradeoff):
    record = record_of(tradeoff)
    doubtful = replace(record.designs[1], optimal=False, lower_bound=12.0)
    ax = picture(replace(record, designs=(doubtful,), complete=False, optimal=False))
    assert places(ax, "unproved") == pytest.approx(np.array([[4, 16]]))
    assert curves(ax, "bounds")[0, [0, 3]] == pytest.approx(np.array([[4, 12], [4, 16]]))
    assert "proved optimal" not in legend(ax)


@pytest.mark.parametrize("model", ["matching", "switchboard"])
def test_significance_has_a_bar_for_each_sampled_count_and_a_line_at_the_observed(model):
    found = sc.significance(random_system(40, 60), model=model, samples=12)
    ax = picture(found)
    for null, samples in found.nulls.items():
        bars = artists(ax, null)[0]
        corners = (bars.get_transform() - ax.transData).transform(bars.get_paths()[0].vertices)
        drawn = np.rint(corners.reshape(-1, 5, 2)[:, 2]).T
        assert np.array_equal(drawn, np.unique(samples, return_counts=True))
    assert curves(ax, "observed")[0, :, 0] == pytest.approx(found.observed)
    assert not text_faults(ax)


def test_a_chart_becomes_a_page_and_takes_no_view(tradeoff, tmp_path):
    pytest.importorskip("bokeh")
    save(tradeoff, tmp_path / "a.html")
    page = (tmp_path / "a.html").read_text(encoding="utf-8")
    assert page.startswith("<!DOCTYPE html>")
    assert ">34</text>" in page
    with pytest.raises(sc.InvalidSystemError, match="A tradeoff is drawn as a chart"):
        picture(tradeoff, view="pattern")
