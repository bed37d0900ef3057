"""Designs and verdicts with conditions, and the drivers of the other models."""

import numpy as np
import pytest

import structctrl as sc
from plotting.pictures import (
    LINKS,
    PORTS,
    POS,
    arrows,
    artists,
    chain,
    curves,
    legend,
    marked,
    nearest,
    picture,
    places,
    plant,
    system_of,
    text_faults,
    texts,
    title,
)


def subtitle(ax):
    return texts(ax, "subtitle")[-1]


@pytest.fixture(scope="module")
def with_a_spare():
    return sc.connect_inputs(plant().with_inputs(LINKS), required=[("spare", "tank")])


def test_required_links_and_critical_inputs_stand_out(with_a_spare):
    ax = picture(with_a_spare, pos=POS | PORTS)
    assert arrows(ax, "required", POS | PORTS) == {("spare", "tank")}
    assert arrows(ax, "chosen", POS | PORTS) == set(with_a_spare.links) - {("spare", "tank")}
    ringed = {nearest(place, PORTS) for place in places(ax, "critical-ports")}
    assert ringed == set(with_a_spare.critical) == {"fuel", "valve", "pump"}
    assert {"required link", "critical input"} <= legend(ax)


def test_the_summaries_tell_of_required_links_and_critical_inputs_too(with_a_spare):
    rows, pattern = (picture(with_a_spare, view=view) for view in ("components", "pattern"))
    assert (len(curves(rows, "required")), len(places(rows, "critical-ports"))) == (1, 3)
    assert {"has a required link: 1", "has a critical input: 3"} <= set(
        texts(pattern, "strip-name")
    )
    assert not text_faults(rows) + text_faults(pattern)


def test_where_every_input_is_critical_the_subtitle_says_so_in_place_of_rings():
    ax = picture(sc.place_actuators(plant(), max_depth=1))
    assert subtitle(ax).endswith("depth 1  ·  every input in use is critical")
    assert "critical input" not in legend(ax)


@pytest.mark.parametrize(
    ("conditions", "words"),
    [
        ({"targets": ["tank", "vent"]}, "observable on 2 targets"),
        ({"numeric": True}, "observable for its own numbers"),
        ({"survive": "output"}, "observable after the loss of any one output"),
    ],
)
def test_a_design_and_a_tradeoff_say_what_they_were_asked_for(conditions, words):
    system = plant().with_outputs([(f"y{k}", state) for k, state in enumerate([*POS, *POS])])
    design = sc.place_sensors(system, **conditions)
    for result in design, sc.tradeoff(system, sensors=True, **conditions):
        assert words in subtitle(picture(result))


def test_sources_that_targets_do_not_need_have_no_halo():
    design = sc.place_actuators(plant(), targets=["vent"])
    for view in "network", "components", "pattern":
        assert not artists(picture(design, view=view), "sources")


def test_groups_name_the_targets_and_no_bystanders():
    design = sc.place_actuators(plant(), targets=["heater"], allowed=["steam"])
    assert texts(picture(design, view="components"), "members") == ["heater"]


def test_rings_on_a_row_stay_clear_of_its_name():
    ax = picture(sc.place_actuators(system_of([], [], 50), targets=[7]), view="components")
    (ring,), (name,) = artists(ax, "targets"), artists(ax, "state-name")
    gap = name.get_position()[0] - ring.get_offsets()[0, 0]
    assert np.sqrt(ring.get_sizes()[0]) / 2 < gap - 2


def test_a_legend_of_many_entries_keeps_to_its_room():
    offer = [*LINKS, ("idle", "tank", 50)]
    design = sc.connect_inputs(plant().with_inputs(offer), required=[("spare", "tank")])
    pos = {state: (0, y) for y, state in enumerate(POS)}
    ax = picture(design.explain(), pos=pos)
    assert len(legend(ax)) > 10
    assert ax.get_legend().get_window_extent().height < 46 / 72 * ax.figure.dpi
    assert not text_faults(ax)


def test_a_second_actuator_rings_its_state():
    design = sc.place_actuators(plant(), survive="input")
    ax = picture(design, pos=POS)
    seconds = {state for port, state in design.links if port == (state, 2)}
    assert marked(ax, "doubled") == seconds >= {"coolant"}
    assert len(curves(ax, "chosen")) == len(design.links)
    assert subtitle(ax).endswith("no input is critical")


def test_states_bear_the_marks_of_links_that_are_not_drawn():
    design = sc.place_sensors(system_of([0], [1], 34), required=[0])
    ax = picture(design, pos=(pos := {state: divmod(state, 6) for state in range(34)}))
    assert [nearest(place, pos) for place in places(ax, "on-required-links")] == [0]
    assert {nearest(place, pos) for place in places(ax, "on-critical-ports")} == set(range(1, 34))
    assert "has a critical output" in legend(ax)


def test_verdict_marks_the_states_that_are_too_deep():
    system = chain(40).with_inputs([("u", sc.driver_nodes(chain(40)).states[0])])
    ax = picture(sc.check_controllability(system, max_depth=30), view="pattern")
    assert "too deep: 9" in texts(ax, "strip-name")


@pytest.mark.parametrize("survive", ["link", "input"])
def test_verdict_marks_the_losses_that_break_it(survive):
    verdict = sc.check_controllability(plant().with_inputs(LINKS), survive=survive)
    ax = picture(verdict, pos=POS | PORTS)
    ports = {nearest(place, PORTS) for place in places(ax, "critical-ports")}
    assert ports | arrows(ax, "critical-links", POS | PORTS) == set(verdict.critical) != set()
    assert marked(ax, "unreachable") == set(verdict.unreachable)
    assert not text_faults(ax)


@pytest.mark.parametrize("model", ["feedback", "dominating", "switchboard"])
def test_drivers_of_every_model_are_marked(model):
    drivers = sc.driver_nodes(plant(), model=model)
    ax = picture(drivers, pos=POS)
    assert marked(ax, "linked") == set(drivers.states) != set()
    assert title(ax).lower() in repr(drivers)


@pytest.mark.parametrize("view", ["network", "components", "pattern"])
def test_no_driver_at_all_has_a_picture(view):
    assert not text_faults(
        picture(sc.driver_nodes(np.zeros((2, 2)), model="switchboard"), view=view)
    )
