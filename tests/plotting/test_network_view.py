import numpy as np
import pytest

import structctrl as sc
from plotting.pictures import (
    EDGES,
    LINKS,
    PORTS,
    POS,
    arrows,
    chain,
    curves,
    legend,
    marked,
    picture,
    places,
    plant,
    random_system,
    text_faults,
    texts,
    title,
    view_of,
)


@pytest.fixture(scope="module")
def design():
    return sc.connect_inputs(plant().with_inputs(LINKS))


def test_design_shows_chosen_links_with_costs_and_the_others_faintly(design):
    ax = picture(design, pos=POS | PORTS)
    assert title(ax) == "3 links, cost 7.75, proved optimal"
    assert arrows(ax, "chosen", POS | PORTS) == set(design.links)
    assert arrows(ax, "offered", POS | PORTS) == {("fuel", "steam"), ("spare", "tank")}
    assert sorted(texts(ax, "cost")) == ["1.5", "2.25", "4"]
    assert marked(ax, "linked") == set(design.states)
    assert marked(ax, "sources") == {"boiler", "steam", "coolant"}
    assert places(ax, "idle-ports") == pytest.approx(np.array([PORTS["spare"]]))
    assert {"chosen link, with its cost", "link offered, not chosen", "input"} <= legend(ax)


def test_every_edge_and_self_loop_is_an_arrow_from_driver_to_driven():
    assert arrows(picture(plant(), pos=POS), "edges") == set(EDGES)


def test_sensor_side_marks_sinks_and_points_links_at_the_outputs():
    system = plant().with_outputs(
        [("gauge", "tank", 3), ("nose", "vent", 2), ("eye", "coolant", 1)]
    )
    pos = POS | {"gauge": (4, 1), "nose": (0, 1), "eye": (1, 0)}
    ax = picture(sc.connect_outputs(system), pos=pos)
    assert marked(ax, "sinks") == {"tank", "vent"}
    assert not marked(ax, "sources")
    assert arrows(ax, "chosen", pos) == {("tank", "gauge"), ("vent", "nose"), ("coolant", "eye")}
    assert arrows(ax, "edges") == set(EDGES)
    assert "output" in legend(ax)


@pytest.mark.parametrize("check", [sc.check_controllability, sc.check_observability])
def test_verdict_highlights_unreachable_states_and_the_dilation(check):
    verdict = check(plant().with_inputs([("u", "boiler")]).with_outputs([("y", "heater")]))
    ax = picture(verdict, pos=POS)
    assert marked(ax, "unreachable") == set(verdict.unreachable) != set()
    assert marked(ax, "dilation") == set(verdict.dilation) != set()
    assert title(ax).endswith(verdict.reason)


def test_verdict_that_holds_highlights_nothing():
    ax = picture(sc.check_controllability(plant().with_inputs(LINKS)))
    assert title(ax) == "Controllable"
    assert not {"unreachable", "in the dilation"} & legend(ax)
    assert len(curves(ax, "links")) == len(LINKS)


def test_selected_inputs_carry_the_cost_in_place_of_their_links():
    ax = picture(sc.select_inputs(plant().with_inputs(LINKS), costs=[5, 6, 7, np.inf]))
    assert set(texts(ax, "port-name")) == {
        "fuel (cost 5)",
        "valve (cost 6)",
        "pump (cost 7)",
        "spare",
    }
    assert not texts(ax, "cost")


@pytest.mark.parametrize(
    "choose", [sc.place_actuators, sc.place_sensors, sc.driver_nodes, sc.sensor_nodes]
)
def test_freely_chosen_states_each_get_a_link_from_an_unnamed_port(choose):
    result = choose(plant())
    ax = picture(result, pos=POS)
    assert marked(ax, "linked") == set(result.states)
    assert len(curves(ax, "chosen")) == len(result.states)
    assert not texts(ax, "port-name")


def test_roles_mark_each_state_and_each_edge():
    of_states, of_edges = sc.node_roles(plant()), sc.edge_roles(plant())
    states, edges = picture(of_states, pos=POS), picture(of_edges, pos=POS)
    assert {s: role for role in of_states.counts for s in marked(states, role)} == dict(of_states)
    assert {e: role for role in of_edges.counts for e in arrows(edges, role)} == dict(of_edges)


def test_condensation_shades_components_and_marks_both_ends():
    ax = picture(sc.condensation(plant()), pos=POS)
    assert marked(ax, "sources") == {"boiler", "steam", "coolant"}
    assert marked(ax, "sinks") == {"tank", "vent"}
    assert len(curves(ax, "components")) == 2


@pytest.mark.parametrize("place", [sc.place_actuators, sc.place_sensors])
def test_explanation_draws_the_stems_and_cycles_and_each_purpose(place):
    explanation = place(plant()).explain()
    paths = [*explanation.stems.values(), *(cycle + cycle[:1] for cycle in explanation.cycles)]
    ax = picture(explanation, pos=POS)
    assert arrows(ax, "cover") == {(p[k], p[k + 1]) for p in paths for k in range(len(p) - 1)}
    assert sorted(texts(ax, "cost")) == sorted(f"1 ({p})" for p in explanation.purposes.values())


def test_layout_names_everything_without_overlap_and_is_repeatable(design):
    ax = picture(design)
    assert set(texts(ax, "state-name")) == set(POS)
    assert set(texts(ax, "port-name")) == set(PORTS)
    assert not text_faults(ax)
    assert np.array_equal(places(ax, "states"), places(picture(design), "states"))


def test_crowded_network_has_no_overlapping_text():
    ax = picture(sc.place_actuators(random_system(60, 80), costs=np.arange(60) + 0.25))
    assert len(texts(ax, "state-name")) > 50
    assert not text_faults(ax)


def test_pos_selects_the_network_view_for_thousands_of_states():
    ax = picture(chain(3_000), pos={state: divmod(state, 60) for state in range(3_000)})
    assert view_of(ax) == "network"
    assert len(places(ax, "states")) == 3_000
    assert len(curves(ax, "edges")) == 2_999


@pytest.mark.parametrize(
    "place", [lambda k: (5, 5), lambda k: (k, 0), lambda k: (1e9 * k, k % 2 / 1e3)]
)
def test_degenerate_positions_are_kept(place):
    pos = {state: place(state) for state in range(4)}
    ax = picture(sc.System(chain(4).A, [1, 0, 0, 0]), pos=pos)
    assert places(ax, "states") == pytest.approx(np.array(list(pos.values())), abs=1e-5)
    assert texts(ax, "port-name") == ["input 0"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"pos": {"boiler": (0, 0)}}, "no position for states steam, heater"),
        ({"pos": POS | {"vent": (0, np.nan)}}, r"pos\['vent'\] .* not two finite numbers"),
        ({"pos": POS | {"vent": (1, 2, 3)}}, "not two finite numbers"),
        ({"pos": list(POS.values())}, "must map labels"),
        ({"pos": POS, "view": "pattern"}, "takes no pos"),
        ({"view": "graph"}, "Unknown view 'graph'. Choose from: auto, network"),
    ],
)
def test_bad_options_are_explained(options, message):
    with pytest.raises(sc.InvalidSystemError, match=message):
        picture(plant(), **options)


def test_network_view_refuses_what_it_cannot_draw():
    with pytest.raises(sc.InvalidSystemError, match="Give pos"):
        picture(chain(2_500), view="network")
    with pytest.raises(sc.InvalidSystemError, match="draws at most"):
        picture(chain(200_000), pos={})


def test_a_number_has_no_picture():
    with pytest.raises(sc.InvalidSystemError, match="int has no picture"):
        picture(sc.controllable_dimension(plant()))
