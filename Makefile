PYTHON ?= python3
BIN := .venv/bin

.PHONY: setup demo test lint boot-test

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
	$(BIN)/lint-imports --no-logo
	shellcheck .ci/* systemd/*.sh benchmarks/*.sh benchmarks/boot/*.sh benchmarks/boot/guest/*.sh

# As root. SUITE is trixie or bookworm. With CORPUS, the folder of the corpus, it also plays a real recording.
SUITE ?= trixie
boot-test: setup
	@bash .ci/setup --with-emulator
	$(BIN)/python -m benchmarks.boot --suite $(SUITE) $(if $(CORPUS),--corpus "$(CORPUS)") build/boot-test
	bash benchmarks/boot/arm.sh $(SUITE) build/boot-test
