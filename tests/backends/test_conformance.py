"""Every bundled backend passes the conformance suite."""

import structctrl_igraph
import structctrl_networkx
import structctrl_numba
import structctrl_rustworkx
import structctrl_scipy
from structctrl.testing import BackendConformance


class TestScipy(BackendConformance):
    backend = structctrl_scipy.backend


class TestNumba(BackendConformance):
    backend = structctrl_numba.backend


class TestNetworkx(BackendConformance):
    backend = structctrl_networkx.backend


class TestIgraph(BackendConformance):
    backend = structctrl_igraph.backend


class TestRustworkx(BackendConformance):
    backend = structctrl_rustworkx.backend
