"""The recipe of docs/architecture.md, followed in a copy of the project."""

import os
import re
import shutil
import subprocess
import sys

from benchmarks.server import ROOT

# Every price of play-day is $10 or more, so a cap of $10 makes demand pay 10 x 960 MWh.
USE = """
import contextlib, io, json, os
from streamlit.testing.v1 import AppTest
import engine as lab
from dashboard.frame.page import PAGES
from engine.cli import main

assert lab.__file__.startswith(os.getcwd())
assert lab.study("play-day", 2, schemes="capped").to_dict()["schemes"]["capped"]["demand_payment"] == 9600
assert list(lab.bids("play-day", 2, schemes="capped").outcomes) == ["capped"]

with contextlib.redirect_stdout(io.StringIO()) as printed:
    main(["run", "play-day", "--schemes", "capped", "--json"])
assert json.loads(printed.getvalue())["schemes"]["capped"]["demand_payment"] == 9600

app = AppTest.from_file(os.path.abspath("streamlit_app.py"), default_timeout=60)
app.switch_page(PAGES["Pricing"])
app.query_params.update(example="play-day", pricing_view="loc", scheme="capped")
app.run()
assert not app.exception, app.exception[0]
assert any("Capped LMP" in text.value for text in app.markdown), [text.value for text in app.markdown]
assert any("#aa3377" in chart.proto.spec for chart in app.get("vega_lite_chart"))
"""


def test_one_file_and_one_line_reach_python_the_command_line_and_a_page(tmp_path):
    for folder in ("engine", "charts", "dashboard", "pages"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    shutil.copy(ROOT / "streamlit_app.py", tmp_path)
    recipe = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8")
    file = re.search(r"```python\n(# engine/pricing/capped.py.*?)```", recipe, re.DOTALL)[1]
    (tmp_path / "engine/pricing/capped.py").write_text(file)
    table = tmp_path / "engine/pricing/__init__.py"
    table.write_text(table.read_text().replace('    "hindsight",\n', '    "hindsight",\n    "capped",\n'))
    env = os.environ | {"PYTHONPATH": str(tmp_path)}
    done = subprocess.run([sys.executable, "-c", USE], cwd=tmp_path, env=env, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
