"""Finding plugins through their entry points, and importing no more than is needed."""

import subprocess
import sys

import pytest

import structctrl as sc
from structctrl.backends._registry import registry

CHAIN = [[0, 0], [1, 0]]
PLUGIN = """
from structctrl.backends import LazyBackend, Speed, hookimpl

@hookimpl
def structctrl_backend():
    return LazyBackend({name!r}, {module!r}, {{"maximum_matching": Speed(0.0)}}, {requires!r})
"""
SMALL_SOLVE = """
import sys
import structctrl as sc
import structctrl_igraph, structctrl_networkx, structctrl_numba, structctrl_rustworkx

assert sc.place_actuators([[0, 0, 0], [1, 0, 0], [1, 0, 0]]).cost == 2
assert sc.connect_inputs(sc.System([[0, 0], [1, 0]], [[1], [1]])).verify()
print(*sys.modules)
"""


def plugin(name="extra", module="structctrl_scipy._operations", requires=()):
    return PLUGIN.format(name=name, module=module, requires=requires)


def matcher(backend=None):
    return sc.driver_nodes(CHAIN, backend=backend).backends["maximum_matching"]


@pytest.fixture
def install(tmp_path, monkeypatch):
    """Install a module's source as the plugin "extra", for one test."""

    def install(source):
        (tmp_path / "extra_plugin.py").write_text(source)
        metadata = tmp_path / "extra-1.0.dist-info"
        metadata.mkdir()
        (metadata / "METADATA").write_text("Metadata-Version: 2.1\nName: extra\nVersion: 1.0\n")
        (metadata / "entry_points.txt").write_text("[structctrl]\nextra = extra_plugin\n")
        monkeypatch.syspath_prepend(tmp_path)
        registry.cache_clear()

    yield install
    sys.modules.pop("extra_plugin", None)
    registry.cache_clear()


def test_bundled_plugins_all_load():
    assert registry().backends.keys() >= {"scipy", "numba", "networkx", "igraph", "rustworkx"}
    assert registry().adapters.keys() >= {"networkx", "igraph", "rustworkx"}


def test_auto_picks_a_strangers_backend_when_it_is_fastest(install):
    install(plugin())
    assert matcher() == "extra"


def test_missing_library_gives_the_install_command_and_auto_passes_over_it(install):
    install(plugin(requires=("absent_library",)))
    with pytest.raises(sc.BackendError, match="pip install absent_library"):
        matcher("extra")
    assert matcher() == "scipy"


def test_library_that_fails_to_import_is_an_error_only_when_named(install):
    install(plugin(module="absent_library"))
    with pytest.raises(sc.BackendError, match=r"extra backend failed.*absent_library"):
        matcher("extra")
    assert matcher() == "scipy"


@pytest.mark.parametrize(
    ("source", "reason"),
    [
        ("raise RuntimeError('out of order')", "RuntimeError: out of order"),
        ("def (", "SyntaxError"),
        (plugin().replace("return", "return 1 / 0,"), "ZeroDivisionError"),
        (plugin(name="scipy"), "'scipy' is already taken"),
        (plugin(name="auto"), "'auto' is already taken"),
    ],
    ids=["import", "syntax", "hook", "bundled name", "reserved name"],
)
def test_broken_plugin_disables_only_itself(install, source, reason):
    install(source)
    with pytest.raises(sc.BackendError, match=f"extra plugin is broken.*{reason}"):
        matcher("extra")
    assert (matcher(), matcher("igraph")) == ("scipy", "igraph")


def test_importing_the_plugins_and_a_small_solve_load_no_optional_library():
    loaded = subprocess.check_output([sys.executable, "-c", SMALL_SOLVE], text=True).split()
    optional = {"networkx", "igraph", "rustworkx", "numba", "pandas", "control", "matplotlib"}
    assert not {*optional, "pytest", "structctrl.testing"} & set(loaded)
