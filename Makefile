# `make table-pd` and `make test` set up their own environment in .venv.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
INSTALL := $(BIN)/python -m pip install --quiet --constraint constraints.txt --editable

# FULL=1 lifts the budgets that keep the large cases short. ARGS goes to tribench as it is.
RUN_FLAGS := $(if $(filter-out 0,$(FULL)),--set full=true) $(ARGS)
EXPERIMENTS := $(basename $(notdir $(wildcard configs/*.yaml)))
DRAWINGS := figure-dynamics figure-geometry
# Where `paper` writes, and what `figures` redraws.
OUT ?= results
PACKAGES := _common solvers baselines generators datasets experiments

.DEFAULT_GOAL := help
.PHONY: help paper quick figures verify test lint $(EXPERIMENTS) $(DRAWINGS)

help:
	@echo "make table-pd   reproduce the paper's first experiment"
	@echo "make quick      try every experiment on its smallest problems, in results/quick"
	@echo "make paper      run or resume every experiment, and judge the paper's claims"
	@echo "make bench      time solve and the loops against their rivals; ARGS='--series NAME' runs a part"
	@echo "make figures    redraw results (or OUT=DIR) from stored numbers, without solving"
	@echo "make verify     run everything afresh, and compare it with results/reference"
	@echo "make test       run the tests"
	@echo "make lint       run ruff, import-linter and mypy"
	@echo "experiments:    $(sort $(EXPERIMENTS) $(DRAWINGS))"

$(EXPERIMENTS): $(VENV)/.installed
	$(BIN)/tribench run $@ $(RUN_FLAGS)

$(DRAWINGS): $(VENV)/.installed
	$(BIN)/tribench run $@ $(ARGS)

paper: $(VENV)/.installed
	$(BIN)/tribench paper --out "$(OUT)" $(RUN_FLAGS)

quick: $(VENV)/.installed
	$(BIN)/tribench paper --quick $(ARGS)

figures: $(VENV)/.installed
	$(BIN)/tribench report "$(OUT)"

# The reference took lsqminnorm's sparse route, and the dense one gives other rows.
verify: $(VENV)/.installed-spqr
	$(BIN)/tribench paper --out results/verify --force $(ARGS)
	$(BIN)/tribench compare results/reference results/verify

test: $(VENV)/.installed-test
	$(BIN)/python -m pytest --numprocesses auto --maxprocesses 4 $(ARGS)

# mypy cannot follow setuptools' package-dir mapping, so a link shows it the folders as tribench.*
lint: $(VENV)/.installed-test $(VENV)/.installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports --no-cache --no-logo
	mkdir -p build/typed && ln -sfn ../.. build/typed/tribench
	cd build/typed && $(abspath $(BIN))/mypy --config-file ../../pyproject.toml \
		$(addprefix -p tribench.,$(PACKAGES))

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) .
	@touch $@

$(VENV)/.installed-spqr: NEEDS := a C compiler and SuiteSparse (libsuitesparse-dev on Debian)
$(VENV)/.installed-%: pyproject.toml constraints.txt | $(BIN)/python
	$(if $(NEEDS),@echo "The $* extra needs $(NEEDS).")
	$(INSTALL) ".[$*]"
	@touch $@
