import pytest


@pytest.fixture(autouse=True)
def no_backend_in_the_environment(monkeypatch):
    monkeypatch.delenv("STRUCTCTRL_BACKEND", raising=False)
