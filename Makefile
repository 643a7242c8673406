PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready

.PHONY: book test lint types unit notebooks test-slow refresh bench

book: $(READY)
	$(BIN)/healthfolio build

test: lint types unit notebooks

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .

types: $(READY)
	$(BIN)/mypy

unit: $(READY)
	$(BIN)/pytest -q -n auto --maxprocesses 4 --ignore tests/slow

notebooks: $(READY)
	$(BIN)/pytest -q --nbval --nbval-current-env -n auto --maxprocesses 4 --dist loadscope --ignore-glob '*.py' book

test-slow: $(READY)
	$(BIN)/python -m pip install -q -e '.[slow]'
	$(BIN)/pytest -q -n auto --maxprocesses 4 --dist loadfile tests/slow

refresh: $(READY)
	$(BIN)/healthfolio refresh

bench: $(READY)
	$(BIN)/python -m tests.benchmarks

$(READY): pyproject.toml requirements.txt
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install -q -r requirements.txt
	touch $@
