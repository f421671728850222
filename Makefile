# Each target sets up what it needs in .venv, so a fresh machine needs only Python 3.11 or later.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: demo test lint docs bench dist
.PRECIOUS: $(VENV)/.with-%

demo: $(VENV)/.installed
	$(BIN)/skentropy demo --out demo-output

test: $(VENV)/.with-test
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q -n 2 --dist worksteal

lint: $(VENV)/.with-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

docs: $(VENV)/.with-docs
	$(BIN)/sphinx-build -q -W --keep-going docs docs/_build/html
	@echo "The manual is in docs/_build/html/index.html"

bench: $(VENV)/.with-bench
	@status=0; for script in benchmarks/bench_*.py; do \
		echo; echo $$script; $(BIN)/python $$script || status=1; \
	done; exit $$status

dist: $(VENV)/.with-dist
	$(BIN)/python -m build

$(BIN)/pip:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install -q -e .
	@touch $@

$(VENV)/.with-%: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install -q -e '.[$*]'
	@touch $@ $(VENV)/.installed
