# Every target installs what it needs into .venv. PYTHON must be 3.11 or later.
PYTHON ?= python3
BIN := .venv/bin
export PATH := $(CURDIR)/$(BIN):$(PATH)
# Packages are installed without bytecode, and every process would otherwise compile them again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test lint lab export notebooks docs bench reproduce scorecard fuzz

demo: .venv/runtime.done
	$(BIN)/posthoc-nb --demo --plot household.png

test: lint
	$(BIN)/python scripts/run_notebooks.py
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n 2 --dist worksteal

lint: .venv/dev.done
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/python scripts/export.py --check
	$(BIN)/mypy

lab: .venv/dev.done
	$(BIN)/jupyter lab $(if $(filter 0,$(shell id -u)),--allow-root) nbs/index.ipynb

export: .venv/dev.done
	$(BIN)/ruff format --quiet nbs
	$(BIN)/python scripts/export.py

# Reruns the notebooks (or those in NB) and stores their outputs.
notebooks: export
	$(BIN)/python scripts/run_notebooks.py --save $(NB)

docs: .venv/docs.done
	$(BIN)/python scripts/build_docs.py

bench: .venv/bench.done
	$(BIN)/python benchmarks/run.py $(CASES)

reproduce: $(if $(SCHEDULER),.venv/dask.done,.venv/runtime.done)
	$(BIN)/python scripts/reproduce.py $(STUDIES) $(if $(TOP_UP),--top-up) $(if $(SCHEDULER),--scheduler $(SCHEDULER))

# The scorecard and its data are not distributed with the project.
scorecard: .venv/dev.done
	mkdir -p build
	$(BIN)/python ../shared/scorecard.py --runs 200 --seed 0 > build/scorecard.txt
	mv build/scorecard.txt nbs/studies/results/

SECONDS ?= 600
fuzz: .venv/fuzz.done
	$(BIN)/python scripts/fuzz_reader.py -max_total_time=$(SECONDS)

EXTRAS_fuzz := [fuzz,excel,parquet]
EXTRAS_dev := [dev,docs,dask,excel,parquet,holidays]
EXTRAS_docs := [docs]
EXTRAS_bench := [bench]
EXTRAS_dask := [dask]

.venv/%.done: settings.ini setup.py pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --no-compile --disable-pip-version-check --editable ".$(EXTRAS_$*)"
	touch $@

$(BIN)/pip:
	$(PYTHON) -m venv .venv
