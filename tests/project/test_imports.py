"""The shape of the import graph, and the package's lazy front door."""

import graphlib
import subprocess
import sys

import grimp
import pytest

import structctrl as sc

PLUGINS = [f"structctrl_{name}" for name in ("scipy", "networkx", "igraph", "rustworkx", "numba")]


def test_no_import_leads_back_to_its_module():
    """grimp also sees imports inside functions, and under TYPE_CHECKING."""
    graph = grimp.build_graph("structctrl", *PLUGINS, cache_dir=None)
    imports = {name: graph.find_modules_directly_imported_by(name) for name in graph.modules}
    order = list(graphlib.TopologicalSorter(imports).static_order())  # A circle raises, by name.
    assert order.index("structctrl._model.system") < order.index("structctrl")


@pytest.mark.parametrize(
    "script",
    [
        "import structctrl as sc; assert {'System', 'read', 'backends'} <= set(dir(sc))",
        "from structctrl import *; System, read; assert 'backends' not in dir()",
    ],
)
def test_the_public_names_are_there_before_any_is_used(script):
    subprocess.run([sys.executable, "-c", script], check=True)


def test_an_unknown_name_is_an_attribute_error_and_undoes_no_patch(monkeypatch):
    monkeypatch.setattr(sc, "read", print)
    with pytest.raises(AttributeError, match="'structctrl' has no attribute 'conect_inputs'"):
        _ = sc.conect_inputs
    assert sc.read is print


def test_an_edge_list_is_read_without_importing_sparse_matrices(tmp_path):
    (tmp_path / "edges.txt").write_text("1 2\n2 3\n1 3\n3 4\n")
    script = "import sys, structctrl; print(structctrl.read('edges.txt'), *sys.modules)"
    shown = subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, text=True)
    assert shown.startswith("<System: 4 states, 4 edges>")
    assert "scipy.sparse" not in shown.split()
