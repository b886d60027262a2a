# `make table-pd` and `make test` set up their own environment: in .venv, or in that of
# environment.yml while it is active. docs/install.md describes the variables.
PYTHON ?= python3
VENV ?= $(if $(filter tribench,$(notdir $(CONDA_PREFIX))),$(CONDA_PREFIX),.venv)
BIN := $(VENV)/bin
# Without a wheel, these four would compile for a long time and then most likely fail.
PINNED := $(if $(filter 0,$(PINS)),,--constraint constraints.txt --only-binary llvmlite,numba,numpy,scipy)
INSTALL := $(BIN)/python -m pip install --quiet $(PINNED) --editable
INSTALL_SPQR := $(BIN)/python scripts/install_spqr.py $(PINNED)
TRY_SPQR := $(if $(filter 0,$(SPQR)),,$(INSTALL_SPQR) --optional)
CHOSEN := $(if $(filter file,$(origin PYTHON)),,--chosen)
PREPARE := $(PYTHON) scripts/prepare_venv.py $(VENV) $(CHOSEN) $(if $(PINNED),,--unpinned)
IS_SET_UP := $(and $(wildcard $(VENV)/.installed*),$(realpath $(BIN)/python))

# FULL=1 lifts the budgets that keep the large cases short. ARGS goes to tribench as it is.
RUN_FLAGS := $(if $(filter-out 0,$(FULL)),--set full=true) $(ARGS)
EXPERIMENTS := $(basename $(notdir $(wildcard configs/*.yaml)))
DRAWINGS := figure-dynamics figure-geometry table-readings table-theorems
# Where `paper` writes, and what `figures` redraws.
OUT ?= results
PACKAGES := _common solvers baselines generators datasets experiments
PYTEST := pytest --numprocesses auto --maxprocesses 4 $(ARGS)
FLOORS := build/floors

KERNELS_NOTE := $(if $(filter 0,$(JIT)),Kernels ran as Python: code that only the compiler runs \
	counts as missed.,Lines that ran only compiled count as missed: JIT=0 runs them as Python.)

.DEFAULT_GOAL := help
.PHONY: help paper quick figures verify reference test test-floors coverage rehearsal test-slurm lint api spqr pins venv $(EXPERIMENTS) $(DRAWINGS)

help:
	@echo "make table-pd   reproduce the paper's first experiment"
	@echo "make quick      try every experiment on its smallest problems, in results/quick"
	@echo "make paper      run or resume every experiment, and judge the paper's claims"
	@echo "                ALL=1 takes all of SuiteSparse, not just the reference set: days, and 40 GB"
	@echo "make bench      time solve and the loops against their rivals; ARGS='--series NAME' runs a part"
	@echo "make figures    redraw results (or OUT=DIR) from stored numbers, without solving"
	@echo "make verify     run everything afresh, and compare it with results/reference"
	@echo "make reference  make results/reference again, with the benchmark: over two hours"
	@echo "make test       run the tests"
	@echo "make test-floors run them on the lowest versions that pyproject.toml allows"
	@echo "make coverage   run them with line coverage; ARGS picks tests, JIT=0 sees inside the kernels"
	@echo "make rehearsal  rehearse a run on a stand-in for the whole collection, for 15 minutes"
	@echo "make test-slurm try the recipes for clusters on a SLURM of its own, for 15 minutes"
	@echo "make lint       run ruff, import-linter and mypy"
	@echo "make api        rewrite docs/api.md from the docstrings"
	@echo "make spqr       add lsqminnorm's sparse route, once SuiteSparse is installed"
	@echo "make pins       rewrite constraints.txt; ARGS=--upgrade takes the newest versions"
	@echo "experiments:    $(sort $(EXPERIMENTS) $(DRAWINGS))"

$(EXPERIMENTS): $(VENV)/.installed
	$(BIN)/tribench run $@ $(RUN_FLAGS)

$(DRAWINGS): $(VENV)/.installed
	$(BIN)/tribench run $@ $(ARGS)

paper: $(VENV)/.installed
	$(BIN)/tribench paper --out "$(OUT)" $(if $(filter-out 0,$(ALL)),--all) $(RUN_FLAGS)

quick: $(VENV)/.installed
	$(BIN)/tribench paper --quick $(ARGS)

figures: $(VENV)/.installed
	$(BIN)/tribench report "$(OUT)"

# The reference took lsqminnorm's sparse route, and the dense one gives other rows.
verify: spqr
	$(BIN)/tribench paper --out results/verify --force $(ARGS)
	$(BIN)/tribench compare results/reference results/verify

# The benchmark needs PETSc too, which the environment of environment.yml has.
reference: spqr
	$(BIN)/tribench paper --out results/reference $(ARGS)
	$(BIN)/tribench run table-preconditioned --reference --out results/reference/table-preconditioned $(ARGS)
	$(BIN)/tribench run bench --reference --out results/reference/bench $(ARGS)

test: $(VENV)/.installed-test
	$(BIN)/python -m $(PYTEST)

# The floors are older than the newest Pythons, and have wheels only for the oldest.
test-floors: | venv
	$(BIN)/python -m pip install --quiet uv
	$(BIN)/uv venv --quiet --clear --python 3.11 $(FLOORS)
	$(BIN)/uv pip install --quiet --python $(FLOORS) --resolution lowest-direct --editable ".[test]"
	$(FLOORS)/bin/python -m $(PYTEST)

# The report is written even if a test fails. KEEP=1 adds to the last run's counts.
coverage: $(VENV)/.installed-test $(VENV)/.installed-coverage
	$(if $(filter-out 0,$(KEEP)),,rm -rf build/coverage)
	NUMBA_DISABLE_JIT=$(if $(filter 0,$(JIT)),1,0) PYTHONPATH="$(CURDIR)/scripts/coverage_hook" \
		$(BIN)/coverage run -m pytest $(ARGS); status=$$?; \
		$(BIN)/coverage combine --append --quiet && $(BIN)/coverage report && \
		$(BIN)/coverage html && echo "$(KERNELS_NOTE)" && exit $$status

rehearsal: $(VENV)/.installed-test
	$(BIN)/python -m pytest --capture=no tests/rehearsals/test_collection.py $(ARGS)

test-slurm: $(VENV)/.installed-test
	$(BIN)/python -m pytest tests/rehearsals/test_slurm.py $(ARGS)

# mypy cannot follow setuptools' package-dir mapping, so a link shows it the folders as tribench.*
lint: $(VENV)/.installed-test $(VENV)/.installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports --no-cache --no-logo
	mkdir -p build/typed && ln -sfn ../.. build/typed/tribench
	cd build/typed && $(abspath $(BIN))/mypy --config-file ../../pyproject.toml \
		$(addprefix -p tribench.,$(PACKAGES))

api: $(VENV)/.installed-docs
	$(BIN)/python scripts/api_reference.py

# It runs every time, since the system's BLAS may have changed.
spqr: $(VENV)/.installed-spqr
	@$(INSTALL_SPQR)

pins: | venv
	$(BIN)/python -m pip install --quiet uv
	$(BIN)/python scripts/pin.py $(ARGS)

venv:
	@$(if $(IS_SET_UP),$(if $(CHOSEN),$(PREPARE),:),$(PREPARE))

$(VENV)/.installed: pyproject.toml constraints.txt | venv
	$(INSTALL) .
	@$(TRY_SPQR)
	@touch $@

$(VENV)/.installed-spqr: pyproject.toml constraints.txt | venv
	$(INSTALL) .
	@touch $@

$(VENV)/.installed-%: pyproject.toml constraints.txt | venv
	$(INSTALL) ".[$*]"
	@$(if $(filter test,$*),$(TRY_SPQR))
	@touch $@
