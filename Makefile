PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --constraint constraints.txt --editable

# Compiling the source again in every process would slow the commands and the tests.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test lint bench screenshots

demo: .venv/.demo
	$(BIN)/shockbook demo

# One thread for linear algebra, since the tests already fill every core.
test: .venv/.dev
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest -q -n auto --dist worksteal

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: .venv/.dev .venv/.bench
	$(BIN)/python -m tests.benchmarks

screenshots: .venv/.dev
	$(BIN)/python -m docs.screenshots

$(BIN)/python:
	$(PYTHON) -m venv .venv

# One stamp for each extra, so that an install is repeated only when the requirements change.
.venv/.demo .venv/.dev .venv/.bench: .venv/.%: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) '.[$*]'
	touch $@
