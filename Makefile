PYTHON ?= python3
VENV ?= .venv
# Tests of an extra that is not installed are skipped. For all: make test EXTRAS=test,lint,docs,dask,fem
EXTRAS ?= test,lint,docs
BIN = $(VENV)/bin
INSTALLED = $(VENV)/installed-$(EXTRAS)

.PHONY: demo test test-slow lint docs benchmarks

demo: $(INSTALLED)
	$(BIN)/bayesfcg run hudak

test: $(INSTALLED)
	OMP_NUM_THREADS=1 $(BIN)/pytest -n auto --dist loadfile

test-slow: $(INSTALLED)
	OMP_NUM_THREADS=1 $(BIN)/pytest -n auto --dist worksteal -m slow

lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: $(INSTALLED)
	$(BIN)/mkdocs build --strict

# The peers get an environment of their own, since py-fatigue holds Numba back.
benchmarks:
	$(PYTHON) -m venv .venv-peers
	.venv-peers/bin/python -m pip install --quiet --editable ".[dask]" damocles openturns py-fatigue rainflow
	.venv-peers/bin/python benchmarks/run.py

$(INSTALLED): pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --editable ".[$(EXTRAS)]"
	touch $@
