""" "auto" goes on when a backend breaks, and says when a better one is missing."""

import os
import subprocess
import sys
import threading
import warnings
from types import SimpleNamespace

import numpy as np
import pytest

import structctrl as sc
import structctrl_numba._operations as compiled
from benchmarks.covers import towers
from benchmarks.families import generate
from structctrl.backends import _choice

LARGE = generate("scale-free", 30_000).system()


@pytest.fixture(autouse=True)
def _nothing_said_yet(monkeypatch):
    monkeypatch.setattr(_choice, "_failed", [], raising=False)
    monkeypatch.setattr(_choice, "_suggested", threading.Event(), raising=False)


@pytest.mark.parametrize("error", [OSError(28, "No space left on device"), EOFError("Ran out")])
def test_auto_goes_on_with_one_warning_when_numba_fails(error, monkeypatch):
    def fail(*_):
        raise error

    expected = sc.connect_inputs(LARGE)
    assert expected.backends["min_cost_matching"] == "numba"
    monkeypatch.setattr(compiled, "min_cost_matching", fail)
    with pytest.warns(RuntimeWarning, match="numba backend failed.*with the scipy") as caught:
        designs = [sc.connect_inputs(LARGE), sc.connect_inputs(LARGE)]
    assert len(caught) == 1
    assert [(each.cost, each.optimal) for each in designs] == [(expected.cost, True)] * 2
    with pytest.raises(sc.BackendError, match="numba backend failed"):
        sc.connect_inputs(LARGE, backend="numba")


def test_auto_goes_on_when_numbas_compiler_is_switched_off():
    script = """
import numpy as np, structctrl as sc
from scipy import sparse
print(sc.connect_inputs(sc.System(sparse.csr_array((50_000,) * 2), sparse.eye_array(50_000))))
"""
    environment = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    done = subprocess.run(
        [sys.executable, "-c", script], env=environment, capture_output=True, text=True
    )
    assert "50,000 links, cost 50,000, proved optimal" in done.stdout, done.stderr
    assert done.stderr.count("RuntimeWarning") == 1


def test_a_search_does_without_a_local_search_that_fails(monkeypatch):
    def fail(*_):
        raise OSError("No space left on device")
        yield

    system = towers(80, 900).system()
    expected = sc.select_inputs(system)
    assert expected.backends["cheap_covers"] == "numba"
    monkeypatch.setattr(compiled, "cheap_covers", fail)
    with pytest.warns(RuntimeWarning, match="failed at cheap_covers.*Going on without it"):
        design = sc.select_inputs(system)
    assert (design.cost, design.optimal) == (expected.cost, True)


def test_a_local_search_that_gives_no_cover_is_blamed():
    idle = SimpleNamespace(name="idle", cheap_covers=lambda *given: [np.zeros_like(given[3])])
    with pytest.raises(sc.BackendError, match="idle backend's cheap_covers gave no cover"):
        sc.select_inputs(towers(80, 900).system(), backend=idle)


def test_a_named_backend_without_a_local_search_gets_no_stand_in():
    assert (
        "numba" not in sc.select_inputs(towers(80, 900).system(), backend="scipy").backends.values()
    )


def test_a_run_that_drags_without_numba_names_the_extra_once(monkeypatch):
    system = generate("random", 100).system()
    monkeypatch.setattr(_choice, "_DRAGGING_SECONDS", 0.0)
    with warnings.catch_warnings(action="error"):
        sc.connect_inputs(system, backend="scipy")
    _choice._suggested.clear()
    monkeypatch.setitem(sys.modules, "numba", None)
    with pytest.warns(RuntimeWarning, match=r"structctrl\[fast\]") as caught:
        assert sc.connect_inputs(system).cost == sc.connect_inputs(system).cost
    assert len(caught) == 1
