from structctrl_plain import backend

from structctrl.testing import BackendConformance


class TestPlain(BackendConformance):
    backend = backend
