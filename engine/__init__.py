"""The TLMP Lab engine. docs/python.md shows it in use, and docs/architecture.md its stages."""

from .released import keep_old_names

keep_old_names()  # before any stage is imported

from .case.arguments import checked as _checked
from .case.case_file import EXAMPLES, case_json, example, load_case, parse_case
from .case.matpower import read_matpower
from .case.model import Case, Demand, Generator, Step, Storage
from .case.network import Bus, Line, Network
from .case.reserves import Reserve, Reserves
from .clearing.rolling import Dispatch, dispatch
from .errors import InputError, SolverError
from .files.demand.day_ahead import read_day_ahead
from .files.demand.issued import read_forecasts
from .files.demand.reader import read_demand
from .files.demand.replay import with_series
from .files.fleet.reader import read_fleet_table
from .files.sheets.reading import ChoiceNeeded
from .pricing import Prices
from .studies.bidding import Bids, bids
from .studies.causes import Causes, causes
from .studies.many_days import Study, study
from .studies.one_day import Run, run
from .studies.simulation import Simulation
from .studies.sweeps import Sweep, sweep
from .theorems import TheoremTests, check_theorems

read_demand, read_fleet_table = _checked(read_demand), _checked(read_fleet_table)
read_day_ahead, read_forecasts = _checked(read_day_ahead), _checked(read_forecasts)
read_matpower, with_series = _checked(read_matpower), _checked(with_series)
for _reader in (read_demand, read_fleet_table, read_matpower, read_day_ahead, read_forecasts, with_series):
    _reader.__module__ = __name__  # where pickle is to find it

__version__ = "0.2.0"

__all__ = [
    "EXAMPLES",
    "Bids",
    "Bus",
    "Case",
    "Causes",
    "ChoiceNeeded",
    "Demand",
    "Dispatch",
    "Generator",
    "InputError",
    "Line",
    "Network",
    "Prices",
    "Reserve",
    "Reserves",
    "Run",
    "Simulation",
    "SolverError",
    "Step",
    "Storage",
    "Study",
    "Sweep",
    "TheoremTests",
    "bids",
    "case_json",
    "causes",
    "check_theorems",
    "dispatch",
    "example",
    "load_case",
    "parse_case",
    "read_day_ahead",
    "read_demand",
    "read_fleet_table",
    "read_forecasts",
    "read_matpower",
    "run",
    "study",
    "sweep",
    "with_series",
]
