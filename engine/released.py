"""Keeps the module names of earlier releases importable. The project's own code uses only the new ones."""

from __future__ import annotations

import sys
from collections.abc import Sequence
from functools import partial
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import ModuleType
from typing import Any

# Old name: new name, both under the engine's package. An old name that is now a folder, such as
# `case`, hands on the names of the module that it used to be.
MOVED = {
    "case": "case.model",
    "case_errors": "case.case_errors",
    "case_file": "case.case_file",
    "adjust": "case.adjust",
    "random_markets": "case.random_markets",
    "files.source": "files.sheets.source",
    "files.delimited": "files.sheets.delimited",
    "files.workbook": "files.sheets.workbook",
    "files.grid": "files.sheets.grid",
    "files.numerals": "files.sheets.numerals",
    "files.reading": "files.sheets.reading",
    "files.vocabulary": "files.sheets.vocabulary",
    "files.spreadsheets": "files.sheets.spreadsheets",
    "files.demand": "files.demand.reader",
    "files.candidates": "files.demand.candidates",
    "files.clock": "files.demand.clock",
    "files.clock_changes": "files.demand.clock_changes",
    "files.layout": "files.demand.layout",
    "files.layout_across": "files.demand.layout_across",
    "files.selection": "files.demand.selection",
    "files.series": "files.demand.series",
    "files.stamps": "files.demand.stamps",
    "files.table": "files.demand.table",
    "files.timeline": "files.demand.timeline",
    "files.fleet_headers": "files.fleet.headers",
    "files.fleet_rows": "files.fleet.rows",
    "files.fleet_tables": "files.fleet.reader",
    "files.fleet_values": "files.fleet.values",
    "files.bid_text": "files.fleet.bid_text",
    "draws": "forecasts.draws",
    "random_days": "forecasts.random_days",
    "fleet": "system.fleet",
    "curves": "system.curves",
    "window": "clearing.window",
    "optimality": "clearing.check.optimality",
    "rolling": "clearing.rolling",
    "notices": "studies.notices",
    "solvers": "clearing.solver",
    "solvers.basis_pool": "clearing.methods.basis_pool",
    "solvers.cvxpy_model": "clearing.check.cvxpy_model",
    "solvers.highs": "clearing.exact",
    "solvers.highs_model": "clearing.methods.highs_model",
    "solvers.program": "clearing.program",
    "solvers.quadratic": "clearing.methods.quadratic",
    "solvers.tie_solver": "clearing.methods.tie_solver",
    "solvers.ties": "clearing.ties",
    "settlement": "settlement.books",
    "opportunity": "settlement.opportunity",
    "best_paths": "settlement.best_paths",
    "self_schedule": "settlement.self_schedule",
    "one_day": "studies.one_day",
    "studies": "studies.many_days",
    "sweeps": "studies.sweeps",
    "bidding": "studies.bidding",
    "chunks": "studies.chunks",
    "moments": "studies.moments",
}

_ROOT = __name__.removesuffix("released")  # "engine." in a checkout, "tlmp_lab.engine." when installed
_NOW_FOLDERS = {old for old, new in MOVED.items() if new.startswith(f"{old}.")}
_GONE_FOLDER = "solvers"


def keep_old_names() -> None:
    engine = sys.modules[_ROOT.removesuffix(".")]
    vars(engine)["__getattr__"] = partial(_old_attribute, "")
    # First, or an old folder's loader would not be ours.
    sys.meta_path.insert(0, _Finder())


def _old_attribute(package: str, name: str) -> Any:
    """What `package.name` used to be."""
    if (old := f"{package}.{name}".removeprefix(".")) in MOVED:
        return import_module(_ROOT + old)
    if package in (*_NOW_FOLDERS, _GONE_FOLDER) and (name == "__all__" or not name.startswith("__")):
        names = vars(import_module(_ROOT + MOVED[package]))
        if name == "__all__":
            return [public for public in names if not public.startswith("_")]
        if name in names:
            return names[name]
    raise AttributeError(f"module {(_ROOT + package).removesuffix('.')!r} has no attribute {name!r}")


class _Finder(MetaPathFinder):
    def find_spec(self, name: str, path: Sequence[str] | None, target: Any = None) -> ModuleSpec | None:
        old = name.removeprefix(_ROOT) if name.startswith(_ROOT) else None
        if old == _GONE_FOLDER:
            return ModuleSpec(name, _EmptyFolder(), is_package=True)
        if old in _NOW_FOLDERS or old == "files":
            spec = PathFinder.find_spec(name, path)
            if spec and spec.origin:
                spec.loader = _Folder(name, spec.origin)
            return spec
        return ModuleSpec(name, _Alias()) if old in MOVED else None


class _Folder(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        vars(module)["__getattr__"] = partial(_old_attribute, self.name.removeprefix(_ROOT))


class _EmptyFolder(Loader):
    def exec_module(self, module: ModuleType) -> None:
        vars(module).update(__file__=None, __getattr__=partial(_old_attribute, _GONE_FOLDER))


class _Alias(Loader):
    def exec_module(self, module: ModuleType) -> None:
        # An import gives whatever stands in sys.modules once the module has run.
        sys.modules[module.__name__] = import_module(_ROOT + MOVED[module.__name__.removeprefix(_ROOT)])
