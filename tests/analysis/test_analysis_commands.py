import json
import logging

import networkx as nx
import pytest
from click.testing import CliRunner

import structctrl as sc
from structctrl._cli import commands

EDGES = ["ab", "bc", "cb", "cd", "ce", "ff"]
GRAPH = nx.DiGraph(map(tuple, EDGES))


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    files = {
        "net.csv": ["source,target", *map(",".join, EDGES)],
        "costs.csv": ["state,cost", "a,1", "b,5", "c,2.5", "d,1", "e,1", "f,1"],
        "links.csv": ["input,state,cost", "u,b,1"],
    }
    for name, lines in files.items():
        (tmp_path / name).write_text("\n".join(lines))

    def invoke(line, status=0):
        result = CliRunner().invoke(commands, line, catch_exceptions=False)
        assert result.exit_code == status, result.output
        return result

    return invoke


def test_drivers_takes_a_model_with_costs_and_forbidden_states(run):
    line = "drivers net.csv --model feedback --costs costs.csv"
    assert "a feedback set of 3 of 6 states, cost 4.5, proved optimal" in run(line).stdout
    found = json.loads(run(f"{line} --forbid c --sensors --json").stdout)
    assert (found["states"], found["cost"], found["optimal"]) == (list("bdef"), 8, True)
    assert "b and c form a cycle" in run(f"{line} --forbid b --forbid c", status=1).stderr
    assert "structctrl place" in run("drivers net.csv --costs costs.csv", status=2).stderr


@pytest.mark.filterwarnings("default")
def test_drivers_warns_that_it_ignores_links(run):
    result = run("drivers net.csv --links links.csv")
    assert "Warning: drivers ignores --links" in result.stderr
    assert "place --allow" in result.stderr
    assert "Warning" not in run("drivers net.csv").stderr


@pytest.mark.parametrize("sensing", [False, True])
def test_analyze_matches_once_and_agrees_with_each_function(sensing, run, caplog):
    with caplog.at_level(logging.DEBUG, "structctrl"):
        found = json.loads(run(f"analyze net.csv --json {'--sensors' * sensing}").stdout)
    assert sum(line.startswith("maximum_matching") for line in caplog.messages) == 1
    acting = GRAPH.reverse() if sensing else GRAPH
    assert found["drivers"] == sc.driver_nodes(acting).count
    assert found["control_profile"] == sc.control_profile(acting)._asdict()
    assert dict(found["node_roles"]["states"]) == sc.node_roles(acting)
    assert {(a, b): role for a, b, role in found["edge_roles"]["edges"]} == sc.edge_roles(GRAPH)


def test_analyze_adds_the_significance(run):
    line = "analyze net.csv --significance --model dominating --samples 4 --seed 2"
    wanted = sc.significance(GRAPH, model="dominating", samples=4, seed=2).to_dict()
    assert json.loads(run(f"{line} --json").stdout)["significance"]["nulls"] == wanted["nulls"]
    assert "Degree null" in run(line).stdout
    assert "--seed is an option of --significance" in run("analyze net.csv --seed 2", 2).stderr
