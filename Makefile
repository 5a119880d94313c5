PYTHON ?= python3
BIN := .venv/bin
# The tests start many processes, which would each compile the project again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run test search lint bench bench-pages load-test screenshots

run: .venv/.runtime
	$(BIN)/streamlit run streamlit_app.py

test: .venv/.dev
	$(BIN)/pytest -n auto --dist loadfile

search: .venv/.dev
	LONG_SEARCH=1 $(BIN)/pytest -n auto -q -m search

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports --no-cache
	$(BIN)/mypy

bench: .venv/.bench
	$(BIN)/python -m benchmarks.engine_speed

bench-pages: .venv/.dev
	$(BIN)/python -m benchmarks.page_speed

load-test: .venv/.dev
	$(BIN)/python -m benchmarks.class_load

screenshots: .venv/.dev
	$(BIN)/python -m benchmarks.screenshots

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.runtime: requirements.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet --upgrade "pip>=25.1"
	$(BIN)/python -m pip install --quiet -r requirements.txt
	$(BIN)/python -c "import engine; engine.study(engine.example('paper-study').replace(scenarios=5), 60)"  # compiles the kernel
	touch $@

.venv/.dev: pyproject.toml .venv/.runtime
	$(BIN)/python -m pip install --quiet --group dev
	touch $@

# PyPSA is optional: without it the benchmark says so and goes on.
.venv/.bench: pyproject.toml .venv/.dev
	-$(BIN)/python -m pip install --quiet --group bench
	touch $@
