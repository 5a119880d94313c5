import ast
import json
import os
import re
import subprocess
import sys
import zipfile
from importlib.metadata import packages_distributions

import pytest

from benchmarks.server import ROOT, serving
from benchmarks.visitor import visiting
from engine import __version__

from .release.test_modules import RELEASED_MODULES, modules_imported


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """A wheel, unpacked away from the checkout. Its dependencies are those of this environment."""
    folder = tmp_path_factory.mktemp("wheel")
    pip = [sys.executable, "-m", "pip", "--quiet"]
    subprocess.run([*pip, "wheel", "--no-deps", "--wheel-dir", folder, ROOT], check=True)
    (wheel,) = folder.glob("*.whl")
    subprocess.run([*pip, "install", "--no-deps", "--target", folder / "site", wheel], check=True)
    return wheel, [str(folder / "site" / "bin" / "tlmp-lab")], {"PYTHONPATH": str(folder / "site")}


def test_every_library_that_the_product_imports_is_required():
    imported = set()
    for file in (
        file
        for folder in ("engine", "charts", "dashboard", "pages")
        for file in (ROOT / folder).rglob("*.py")
    ):
        for node in ast.walk(ast.parse(file.read_bytes())):
            if isinstance(node, ast.Import):
                imported |= {alias.name.partition(".")[0] for alias in node.names}
            elif isinstance(node, ast.ImportFrom) and not node.level:
                imported.add(node.module.partition(".")[0])
    libraries = (
        imported - sys.stdlib_module_names - {"engine", "charts", "dashboard", "distributed"}
    )  # Dask is an extra
    providers = packages_distributions()
    needed = {providers[library][0].lower().replace("_", "-") for library in libraries}
    required = re.findall(r"^[\w-]+", (ROOT / "requirements.txt").read_text().lower(), re.MULTILINE)
    assert "numpy" in needed
    assert needed <= set(required)


def test_the_wheel_holds_one_package_with_its_theme(installed):
    names = zipfile.ZipFile(installed[0]).namelist()
    assert {name.split("/")[0] for name in names if ".dist-info" not in name} == {"tlmp_lab"}
    assert "tlmp_lab/.streamlit/config.toml" in names


def test_the_installed_command_runs_an_example(installed, tmp_path):
    _, command, env = installed
    arguments = [*command, "run", "ramp-rolling", "--json"]
    output = subprocess.check_output(arguments, cwd=tmp_path, env=os.environ | env)
    assert json.loads(output)["lmp"] == [25, 30, 30]


def test_the_installed_package_imports(installed, tmp_path):
    script = "import tlmp_lab as t; print(t.run(t.example('ramp-rolling')).totals_frame()['uplift'][0])"
    output = subprocess.check_output(
        [sys.executable, "-c", script], cwd=tmp_path, env=os.environ | installed[2]
    )
    assert float(output) == 250


def test_an_installed_result_plots_with_the_one_engine(installed, tmp_path):
    (tmp_path / "charts.py").write_text("raise SystemExit('a file of the user')")
    script = (
        "import sys, tlmp_lab as t; assert 'altair' not in sys.modules;"
        "chart = t.study(t.example('ramp-rolling'), 1).plot();"
        "print(chart.to_dict()['title']['text'], 'engine' in sys.modules)"
    )
    output = subprocess.check_output(
        [sys.executable, "-c", script], cwd=tmp_path, env=os.environ | installed[2]
    )
    assert output.decode().strip() == "Uplift by scheme False"


def test_the_installed_dashboard_draws_a_deep_link(installed, tmp_path):
    _, command, env = installed
    with serving([*command, "app"], env=env, cwd=tmp_path) as server, visiting(server, "Pricing") as visitor:
        visitor.move()
        visitor.move("Maximum SOC (MWh)", 8)
    assert visitor.errors == []


def test_every_released_module_imports_from_the_wheel(installed):
    assert modules_imported("tlmp_lab.", installed[2]["PYTHONPATH"]) == RELEASED_MODULES


def test_the_readers_and_the_version_are_at_the_top_level(installed, tmp_path):
    script = (
        "import tlmp_lab as t; table = t.read_fleet_table(b'name,cost,max_mw\\nG,1,2', 'generators');"
        "print(t.__version__, t.read_demand(b'5\\n6').mw[1], table.units[0].max_mw)"
    )
    output = subprocess.check_output(
        [sys.executable, "-c", script], cwd=tmp_path, env=os.environ | installed[2]
    )
    assert output.decode().split() == [__version__, "6.0", "2.0"]
    assert __version__ in installed[0].name
