"""The flags for conditions, and `tradeoff`."""

import json
from pathlib import Path

import pytest

PLANT = "plant.csv --links links.csv"
GRID = "grid.m --links grid_links.csv"


def result_of(run, line, *more):
    return json.loads(run(line, *more, "--json").stdout)


def test_a_grid_keeps_its_installed_links_and_survives_a_failure(run):
    shown = run(f"connect {GRID} --survive input --explain -o design.json").stdout
    for words in "7 links, cost 16", "any one input; 3 required links", "0 of 3 inputs", "Depth":
        assert words in shown
    assert "after the loss of any one input" in run(f"verify {GRID} design.json").stdout
    saved = json.loads(Path("design.json").read_text())
    saved["conditions"]["max_depth"] = 1
    Path("design.json").write_text(json.dumps(saved))
    assert "edges from the nearest" in run(f"verify {GRID} design.json", status=1).stdout


def test_check_names_the_loss_and_the_depth(run):
    Path("few.csv").write_text("input,state\npump,reservoir\nfan,heater\nvent,heater\n")
    shown = run("check plant.csv --links few.csv --survive input", status=1).stdout
    assert "losing input pump breaks it: then no input reaches" in shown
    assert "lies 1 edge from" in run(f"check {PLANT} --max-depth 0", status=1).stdout


def test_required_items_are_typed_or_listed(run):
    Path("installed.csv").write_text("input,state\nbypass,turbine\n")
    for value in "bypass,turbine", "@installed.csv":
        conditions = result_of(run, f"connect {PLANT} --require {value}")["conditions"]
        assert conditions == {"required": [["bypass", "turbine"]]}
    assert "bypass" in result_of(run, f"select {PLANT} --require bypass")["inputs"]
    assert "boiler" in result_of(run, "place plant.csv --require boiler")["states"]


def test_labels_may_hold_commas_and_start_with_an_at_sign(run):
    Path("net.csv").write_text('source,target\n@a,"b,c"\n')
    Path("offer.csv").write_text('input,state\n@u,@a\n@u,"b,c"\n"@u,b","b,c"\n')
    line = "connect net.csv --links offer.csv --require"
    assert result_of(run, line, "@u,b,c")["links"] == [["@u", "@a"], ["@u", "b,c"]]
    assert ["@u,b", "b,c"] in result_of(run, line, "@u,b,b,c")["links"]
    assert result_of(run, "place net.csv --allow @a")["states"] == ["@a"]


def test_a_list_of_allowed_states_may_name_unknown_ones_only_on_request(run):
    Path("sites.txt").write_text("reservoir\nheater\nelsewhere\n")
    assert "elsewhere" in run("place plant.csv --allow @sites.txt", status=2).stderr
    design = result_of(run, "place plant.csv --allow @sites.txt --skip-unknown")
    assert sorted(design["states"]) == ["heater", "reservoir"]


def test_a_list_is_never_overwritten(run):
    Path("sites.csv").write_text("reservoir\nheater\n")
    run("place plant.csv --allow @sites.csv -o sites.csv", status=2)
    assert Path("sites.csv").read_text() == "reservoir\nheater\n"


def test_place_warns_that_it_ignores_links(run):
    assert "--allow" in run(f"place {PLANT}").stderr
    assert "Warning" not in run("place plant.csv").stderr


def test_self_loops_leave_one_actuator_for_each_source_component(run):
    assert result_of(run, "place plant.csv --self-loops")["states"] == ["reservoir"]


def test_tradeoff_prints_and_saves_its_table(run):
    Path("net.csv").write_text("source,target\na,b\nb,a\na,c\n")
    Path("offer.csv").write_text("input,state,cost\nu,a,1\nu,b,10\nv,c,2\n")
    shown = run("tradeoff net.csv --links offer.csv -o curve.csv --plot curve.svg").stdout
    assert "from 1 link at cost 10 to 2 links at cost 3, proved optimal" in shown
    assert Path("curve.csv").read_text().split()[1:] == ["1,10.0,10.0,True", "2,3.0,3.0,True"]
    assert Path("curve.svg").stat().st_size


@pytest.mark.parametrize(
    ("line", "words"),
    [
        (f"connect {PLANT} --max-depth -1", "--max-depth"),
        (f"connect {PLANT} --survive all", "--survive"),
        (f"connect {PLANT} --require pump", "INPUT,STATE"),
        (f"connect {PLANT} --require pump,speed", "not on offer"),
        (f"connect {PLANT} --require @absent.csv", "absent.csv"),
        (f"connect {GRID} --max-links 2", "3 links are required"),
        (f"connect {GRID} --forbid bus1_valve", "is required, but"),
        ("place plant.csv --survive link", "Choose from: input"),
        ("place plant.csv --view pattern", "--plot"),
    ],
)
def test_bad_input_is_named(run, line, words):
    assert words in run(line, status=2).stderr
