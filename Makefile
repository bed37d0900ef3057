PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint bench check-install

demo: .venv/.power
	$(BIN)/structctrl demo

test: lint
	$(BIN)/pytest -q -n auto

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports --no-cache --no-logo
	$(BIN)/mypy

bench: .venv/.bench
	$(BIN)/python -m benchmarks $(ONLY)

check-install:
	PYTHON=$(PYTHON) .ci/check-install

$(BIN)/python:
	$(PYTHON) -m venv .venv

# One stamp per extra, so that each target installs what it needs, once.
.venv/.%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[$*]"
	touch $@
