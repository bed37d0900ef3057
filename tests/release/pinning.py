"""What a release offers and saves, as plain data.

Run as a script, with the code of 0.1.0 on the path, this wrote saved/. Those files are never
written again: a later release gets a folder of its own.
"""

import dataclasses
import importlib
import inspect
import json
import pickle
import sys
from pathlib import Path

import networkx as nx
import numpy as np

import structctrl as sc
from structctrl._cli import commands

SAVED = Path(__file__).parent / "saved"
MODULES = [
    "structctrl",
    *(f"structctrl.{name}" for name in ("backends", "plot", "power", "testing")),
]
# Sentences for people may be reworded.
SENTENCES = ("reason", "guarantee")
SPECIAL = ("__bool__", "__getitem__", "__iter__", "__len__", "_repr_html_")
# The files of each task that structctrl can read again.
READ_BACK = {
    "connect": ("json", "csv", "graphml"),
    "select": ("json", "graphml"),
    "place": ("json",),
}

A = np.array([[0, 0, 0, 0], [2.5, 0, 0, 0], [-3, 0, 0, 0], [0, 0, 0, -1]])
B = np.array([[1.5, 0, 0], [0, 2, 0], [0, 3, 4], [5, 0, 6]])
COSTS = np.array([[1, 0, 0], [0, 2, 0], [0, 3.5, 4], [7, 0, 0.25]])


def surface():
    """Each public name, with its parameters if it can be called, and each command's options."""
    names = {}
    for module in map(importlib.import_module, MODULES):
        for name in module.__all__:
            value = getattr(module, name)
            names[f"{module.__name__}.{name}"] = _parameters(value)
            for member in _members(value) if inspect.isclass(value) else ():
                names[f"{module.__name__}.{name}.{member}"] = _parameters(getattr(value, member, 0))
    options = {name: _options(command) for name, command in commands.commands.items()}
    return {"names": names, "commands": options | {"": _options(commands)}}


def _members(cls):
    ours = [base for base in cls.__mro__ if base.__module__.startswith("structctrl")]
    names = {name for base in ours for name in [*vars(base), *inspect.get_annotations(base)]}
    return sorted(name for name in names if not name.startswith("_") or name in SPECIAL)


def _parameters(value):
    is_result = inspect.isclass(value) and hasattr(value, "to_dict")
    is_ours = getattr(value, "__module__", "").startswith("structctrl")
    if is_result or not is_ours or not callable(value):  # Only the library makes results.
        return None
    try:
        parameters = inspect.signature(value).parameters.values()
    except ValueError:
        return None
    return [
        [each.name, each.kind.name, None if each.default is each.empty else repr(each.default)]
        for each in parameters
    ]


def _options(command):
    described = {}
    for position, each in enumerate(command.params):
        info = each.to_info_dict()
        is_argument = info["param_type_name"] == "argument"
        position = sum(other.param_type_name == "argument" for other in command.params[:position])
        for flag in [f"argument {position}"] if is_argument else each.opts + each.secondary_opts:
            described[flag] = {
                "default": info["default"] if isinstance(info["default"], int | str) else None,
                "takes_value": not info.get("is_flag"),
                "repeats": info["multiple"],
                "choices": list(info["type"].get("choices", ())),
            }
    return described


def systems():
    import control
    from scipy import signal

    costs = {"input_costs": COSTS, "output_costs": COSTS.T}
    graph = nx.DiGraph([("hub", (1, "a")), ("hub", "=ω"), (7, 7)])
    for row, column in zip(*B.nonzero(), strict=True):
        state = list(graph)[row]
        graph.add_edge(f"u{column}", state, price=COSTS[row, column])
        graph.add_edge(state, f"y{column}", price=COSTS[row, column])
    ports = {"inputs": ["u0", "u1", "u2"], "outputs": ["y0", "y1", "y2"]}
    model = control.ss(A, B, B.T, np.eye(3), 0.1, states=["hub", "left", "=right", "lone"])
    return {
        "matrix": sc.System(A, B, B.T, states=np.array([40, 10, 30, 20]), **costs),
        "graph": sc.System.from_graph(graph, cost="price", **ports),
        "control": sc.System.from_statespace(model, **costs),
        "scipy": sc.System.from_statespace(signal.StateSpace(A, B, B.T, np.eye(3)), **costs),
    }


def results(system):
    bare = system.with_inputs([("u", system.states[0], 1)]).with_outputs([])
    found = {
        "connect_inputs": sc.connect_inputs(system),
        "connect_outputs": sc.connect_outputs(system, objective="links_then_cost"),
        "select_inputs": sc.select_inputs(system, costs=[1, 7, 2.5]),
        "select_outputs": sc.select_outputs(system, costs=[1, 7, 2.5]),
        "place_actuators": sc.place_actuators(system, costs=[1, 2, 3, 4]),
        "place_sensors": sc.place_sensors(system, costs=[1, 2, 3, 4]),
    }
    return found | {
        "explain_inputs": found["connect_inputs"].explain(),
        "explain_outputs": found["connect_outputs"].explain(),
        "controllable": sc.check_controllability(system),
        "uncontrollable": sc.check_controllability(bare),
        "observable": sc.check_observability(system),
        "unobservable": sc.check_observability(bare),
        "driver_nodes": sc.driver_nodes(system),
        "sensor_nodes": sc.sensor_nodes(system),
        "node_roles": sc.node_roles(system),
        "edge_roles": sc.edge_roles(system),
        "condensation": sc.condensation(system),
    }


def everything(system):
    """A system, and all that a user can get from it and pickle."""
    try:
        sc.connect_inputs(system, max_links=1)
    except sc.InfeasibleError as error:
        others = {"error": error, "profile": sc.control_profile(system), "tune": sc.tune(system)}
    return {"system": system, **results(system), **others}


def described(value):
    """All that can be seen of an object. Looking fills its cached properties."""
    if isinstance(value, sc.InfeasibleError):
        return {"verdict": described(value.verdict), "fewest_links": value.fewest_links}
    seen = {"class": type(value).__name__}
    for name in _members(type(value)):
        if not callable(attribute := getattr(value, name, len)):
            seen[name] = bool(attribute) if name in SENTENCES else _text(attribute)
    if isinstance(value, sc.System):
        designs = sc.connect_inputs(value), sc.connect_outputs(value)
        seen["designs"] = [[design.cost, _model(design)] for design in designs]
    if isinstance(value, sc.Design):
        seen |= {"valid": value.verify(), "model": _model(value)}
        seen["purposes"] = _text(value.explain().purposes)
        seen["replaced"] = dataclasses.replace(value, cost=0.5).to_dict()["cost"]
    if isinstance(value, sc.Roles):
        seen["items"] = _text(dict(value))
    if hasattr(value, "to_dict"):
        graph = value.to_graph()
        seen["dict"] = {key: each for key, each in value.to_dict().items() if key not in SENTENCES}
        seen["frame"] = {name: _text(cells.tolist()) for name, cells in value.to_frame().items()}
        seen["nodes"] = {repr(node): marks for node, marks in graph.nodes(data=True)}
        seen["edges"] = {repr(edge): graph.edges[edge] for edge in graph.edges}
    return json.loads(json.dumps(seen))


def _text(value):
    return repr(value.toarray().tolist() if hasattr(value, "toarray") else value)


def _model(design):
    model = design.to_statespace()
    matrices = [getattr(model, name).tolist() for name in "ABCD"]
    return [type(model).__module__.partition(".")[0], model.dt, repr(matrices)]


def lost(old, new, place=""):
    """The places where `new` lacks or changes what `old` held. It may hold more keys."""
    if isinstance(old, dict) and isinstance(new, dict):
        within = (lost(old[key], new.get(key, ...), f"{place}/{key}") for key in old)
        return [each for places in within for each in places]
    return [] if old == new else [f"{place}: {old!r} became {new!r}"]


def save_json(data, path):
    lines = ",\n".join(f"{json.dumps(key)}: {json.dumps(value)}" for key, value in data.items())
    path.write_text(f"{{\n{lines}\n}}\n")


def save_all(folder):
    for name, part in surface().items():
        save_json(part, folder / f"{name}.json")
    for name, system in systems().items():
        objects = everything(system)
        (folder / f"{name}.fresh.pickle").write_bytes(pickle.dumps(objects))
        save_json({key: described(each) for key, each in objects.items()}, folder / f"{name}.json")
        (folder / f"{name}.used.pickle").write_bytes(pickle.dumps(objects, protocol=5))
    (folder / "designs").mkdir()
    for name, result in results(systems()["control"]).items():
        for extension in READ_BACK.get(name.partition("_")[0], ()):
            sc.write(result, folder / "designs" / f"{name}.{extension}")


if __name__ == "__main__":
    save_all(Path(sys.argv[1]))
