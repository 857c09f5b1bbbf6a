ifeq ($(OS),Windows_NT)
PYTHON ?= python
SCRIPTS := Scripts
else
PYTHON ?= python3
SCRIPTS := bin
endif
VENV ?= .venv
DEMO ?= demo
BIN := $(VENV)/$(SCRIPTS)
# The tests import NumPy before the command line can stop its idle threads from spinning.
PYTEST := OPENBLAS_NUM_THREADS=1 $(BIN)/pytest --numprocesses auto --dist loadscope --no-loadscope-reorder

.PHONY: demo quick test lint docs bench

# The demo needs only this, and not the tools for development.
$(VENV)/.usable: pyproject.toml constraints.txt
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --constraint constraints.txt --editable .
	$(BIN)/python -m compileall -q warehouse engine
	touch $@

$(VENV)/.installed: $(VENV)/.usable
	$(BIN)/pip install --quiet --constraint constraints.txt --editable '.[dev]'
	touch $@

# A real old client, for the test that it can read a warehouse.
$(VENV)/old_duckdb: | $(VENV)/.installed
	$(BIN)/pip install --quiet --no-deps --target $@ duckdb==1.2.2

demo: $(VENV)/.usable
	@test -f $(DEMO)/regiopop.yml || $(BIN)/regiopop init $(DEMO) --example nordic > /dev/null
	@$(BIN)/regiopop build -p $(DEMO)
	@printf '\nOld-age dependency in 2050, by region type:\n'
	@$(BIN)/regiopop query -p $(DEMO) "pivot (select area, scenario, value from results.indicators \
		where level = 'type' and indicator = 'odr' and year = 2050) \
		on scenario using round(first(value), 3) order by area"
	@printf '\nTry next:\n  %s\n' "$(BIN)/regiopop query -p $(DEMO) \"select type, year, sum(population) \
	from results.population_by_type where scenario = 'status_quo' group by all order by all\""
	@echo
	@$(BIN)/regiopop report -p $(DEMO)

quick: $(VENV)/.installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(PYTEST) -m 'not builds'

test: $(VENV)/.installed $(VENV)/old_duckdb
	$(PYTEST)

lint: $(VENV)/.installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-logo
	$(BIN)/sqlfluff lint --processes 0 models dbt_project/tests/*.sql

docs: $(VENV)/.installed
	$(BIN)/python docs/generate.py

bench: $(VENV)/.installed
	$(BIN)/pip install --quiet --constraint constraints.txt --editable '.[dev,bench]'
	$(BIN)/python -m benchmarks $(ONLY)
