PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin

.PHONY: run test lint bench assets certificates study docs system

run: $(VENV)/.run
	$(BIN)/spherelab $(ARGS)

# Two workers take whole files in name order, which starts the slow browser tests first.
test: $(VENV)/.test system
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n 2 --dist loadfile --no-loadscope-reorder $(ARGS)

lint: $(VENV)/.test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --strict
	$(BIN)/lint-imports --no-cache

bench: $(VENV)/.bench system
	$(BIN)/python -m benchmarks $(ARGS)

assets: $(VENV)/.test system
	$(BIN)/python -m scripts.screenshots
	$(BIN)/python -m scripts.gallery

certificates: $(VENV)/.run
	$(BIN)/python -m scripts.certificates

study: $(VENV)/.run
	$(BIN)/python -m scripts.study

docs: $(VENV)/.run
	$(BIN)/python -m scripts.families_table
	$(BIN)/python -m scripts.brackets_table

system: $(VENV)/.test
	@sh scripts/system_packages.sh $(BIN)/python

$(BIN)/pip:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.run: pyproject.toml | $(BIN)/pip
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

$(VENV)/.test: pyproject.toml | $(BIN)/pip
	$(BIN)/python -m pip install --quiet --editable '.[test]'
	touch $@ $(VENV)/.run

$(VENV)/.bench: $(VENV)/.test
	$(BIN)/python -m pip install --quiet --editable '.[bench]'
	touch $@
