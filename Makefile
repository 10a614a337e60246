PYTHON ?= python3
CORES ?= 2
BIN := .venv/bin
PINS := envs/requirements.txt

.PHONY: install demo test test-long lint docs site pins benchmark validation test-cluster
# pip would compile on one core. A few packages hold files that are no Python 3.
COMPILE_PACKAGES := $(BIN)/python -W ignore -m compileall -qq -j 0 .venv/lib || true

install: .venv/installed

# A changed list of pins brings the environment up to date.
.venv/packages: $(PINS) pyproject.toml
	@$(PYTHON) envs/check_platform.py
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --no-compile --requirement $(PINS)
	$(BIN)/python -m pip install --quiet --no-deps --editable .
	$(COMPILE_PACKAGES)
	touch $@

# So that the first run need not compile the sampler.
.venv/installed: .venv/packages
	$(BIN)/python -m compileall -q src
	$(BIN)/python -c 'import lithoflow.signal.compiled, lithoflow.methods.inversion, matplotlib.font_manager'
	touch $@

# Qt, which only seispy's windows need, has wheels for few systems.
.venv/installed-test: .venv/packages envs/requirements-test.txt
	grep -v -i -E '^(pygrnwang|pyside6|shiboken6)' envs/requirements-test.txt > .venv/requirements-test.txt
	$(BIN)/python -m pip install --quiet --no-compile --no-deps --requirement .venv/requirements-test.txt
	@$(BIN)/python -m pip install --quiet --no-deps --only-binary pygrnwang $$(grep '^pygrnwang' envs/requirements-test.txt) \
		2> /dev/null || echo "pygrnwang has no wheel here, so the tests of the control will be skipped."
	$(COMPILE_PACKAGES)
	touch $@

demo: install
	$(BIN)/snakemake --cores $(CORES)

test: install .venv/installed-test
	$(BIN)/pytest --numprocesses $(CORES) --dist loadgroup -m "not long"

test-long: install .venv/installed-test
	$(BIN)/pytest --numprocesses $(CORES) --dist loadgroup -m "long and not trial"

lint: .venv/installed-test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	PATH="$(CURDIR)/$(BIN):$$PATH" snakefmt --check Snakefile workflow
	$(BIN)/snakemake --lint

docs: install
	$(BIN)/python -m lithoflow.pipeline.commands.write_docs

# A broken link is a warning, and a warning fails the build.
site: install .venv/installed-test
	$(BIN)/sphinx-build --quiet --fresh-env --fail-on-warning docs site

benchmark: install .venv/installed-test
	$(BIN)/python -m tests.benchmarks.speed
	$(BIN)/python -m tests.benchmarks.imports
	$(BIN)/python -m tests.benchmarks.in_memory
	$(BIN)/python -m tests.benchmarks.against_release

validation: install .venv/installed-test
	$(BIN)/pytest --numprocesses $(CORES) --dist loadgroup -m trial
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m tests.benchmarks.validation
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m tests.benchmarks.altered_records
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m tests.benchmarks.coverage
	$(BIN)/python -m tests.benchmarks.crust
	$(BIN)/python -m tests.benchmarks.more_stations
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m tests.benchmarks.wrong_gains
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m tests.benchmarks.directions
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m tests.benchmarks.lids
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m tests.benchmarks.surfaces
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m tests.benchmarks.steadiness
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m tests.benchmarks.control
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m tests.benchmarks.mutations

# The executor plugins get an environment of their own: with them installed, every start asks Slurm.
.venv-cluster/installed: $(PINS) pyproject.toml
	$(PYTHON) -m venv .venv-cluster
	.venv-cluster/bin/python -m pip install --quiet --compile --requirement $(PINS) --editable '.[slurm,cluster]'
	touch $@

test-cluster: .venv-cluster/installed
	.venv-cluster/bin/python -m tests.cluster.run

# Needs uv.
pins:
	uv pip compile pyproject.toml --quiet --universal --python-version 3.11 --no-header --no-annotate --output-file $(PINS)
	uv pip compile pyproject.toml --quiet --universal --python-version 3.11 --no-header --no-annotate --extra test \
		--constraint $(PINS) --output-file envs/requirements-test.txt
