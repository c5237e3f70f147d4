PYTHON ?= python3
BIN := .venv/bin

.PHONY: setup demo test lint

setup:
	@PYTHON=$(PYTHON) bash .ci/setup

demo: setup
	$(BIN)/leggio demo

test: setup
	@bash .ci/setup --with-tests
	$(BIN)/pytest

lint: setup
	@bash .ci/setup --with-tests
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	shellcheck .ci/* systemd/*.sh benchmarks/*.sh
