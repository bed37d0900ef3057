"""Results as tables, as text and as HTML."""

from xml.etree import ElementTree

import numpy as np
import pytest

import structctrl as sc

MARKUP = "<b>&amp;</b>"
SYSTEM = sc.System([[0, 0], [1, 0]], states=[MARKUP, "lower"])
OFFER = SYSTEM.with_inputs([("pump", MARKUP, 2.5)])

RESULTS = {
    "Design: 1 link, cost 2.5, proved optimal": lambda: sc.connect_inputs(OFFER),
    "Drivers: 1 input on 1 of 2 states": lambda: sc.driver_nodes(SYSTEM),
    "Verdict: not controllable: no input reaches": lambda: sc.check_controllability(SYSTEM),
    "Roles: 1 critical": lambda: sc.node_roles(SYSTEM),
    "Condensation: 2 components": lambda: sc.condensation(SYSTEM),
    "Explanation: 1 link": lambda: sc.connect_inputs(OFFER).explain(),
}


def page(result):
    return ElementTree.fromstring(f"<div>{result._repr_html_()}</div>")


def table_in(result):
    return [[cell.text for cell in row] for row in page(result).iter("tr")]


@pytest.mark.parametrize("gist", RESULTS)
def test_repr_gives_the_gist(gist):
    assert repr(RESULTS[gist]()).startswith(f"<{gist}")


@pytest.mark.parametrize("gist", RESULTS)
def test_html_shows_the_frame_with_markup_as_text(gist):
    result = RESULTS[gist]()
    frame = result.to_frame()
    assert frame["state"][0] == MARKUP
    assert table_in(result) == [list(frame), *frame.astype(str).to_numpy().tolist()]
    assert MARKUP not in result._repr_html_()


def test_html_of_a_long_result_is_cut_short_but_its_frame_is_not():
    drivers = sc.driver_nodes(np.zeros((100, 100)))
    assert len(table_in(drivers)) < 25
    assert table_in(drivers)[-1] == ["…", "…"]
    assert len(drivers.to_frame()) == 100


@pytest.mark.parametrize("call", [sc.check_controllability, sc.driver_nodes, sc.node_roles])
def test_control_characters_in_labels_are_spelled_out(call):
    result = call(sc.System([[0]], states=["a\x1b[2J\u202e\n"]))
    assert "a\\x1b[2J\\u202e\\n" in [cell for row in table_in(result) for cell in row]
    assert (repr(result) + result._repr_html_()).isprintable()


def test_a_reason_spells_out_control_characters_but_the_labels_keep_them():
    verdict = sc.check_controllability(sc.System([[1]], states=["a\x1b[2J"]))
    assert verdict.reason == "no input reaches state a\\x1b[2J"
    assert verdict.unreachable == ["a\x1b[2J"]


def test_mathjax_is_told_to_leave_labels_alone():
    (view,) = page(sc.check_controllability(sc.System([[0]], states=["$x$"])))
    assert {"tex2jax_ignore", "mathjax_ignore"} <= set(view.get("class").split())
    assert "$x$" in "".join(view.itertext())


def test_verdict_that_holds_has_no_rows():
    verdict = sc.check_controllability(OFFER)
    assert (table_in(verdict), len(verdict.to_frame())) == ([], 0)
