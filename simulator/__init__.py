"""femtosim: a discrete-event simulator of network-coded delivery in femtocaching cellular networks.

Names are imported when first used, so that the command line answers at once.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

import simulator.build  # noqa: F401 - it notes the state of the source now
from simulator.version import VERSION as __version__

if TYPE_CHECKING:
    from simulator import report, theory
    from simulator.api import run, solve
    from simulator.coding import Instance, Schedule, View, check_schedule, conflict_graph, dual_conflict_graph
    from simulator.episode import Episode, start
    from simulator.errors import FemtosimError, InputError, ScheduleError
    from simulator.instances import load_instance, save_instance
    from simulator.measures.own import FinishedEpoch
    from simulator.results.loading import load_results
    from simulator.results.results import Results, RunsFailed
    from simulator.scenario import Scenario, load_scenario

__all__ = [
    "Episode",
    "FemtosimError",
    "FinishedEpoch",
    "InputError",
    "Instance",
    "Results",
    "RunsFailed",
    "Scenario",
    "Schedule",
    "ScheduleError",
    "View",
    "__version__",
    "check_schedule",
    "conflict_graph",
    "dual_conflict_graph",
    "load_instance",
    "load_results",
    "load_scenario",
    "report",
    "run",
    "save_instance",
    "solve",
    "start",
    "theory",
]
_HOMES = (
    "errors",
    "coding",
    "instances",
    "api",
    "measures.own",
    "scenario",
    "episode",
    "results.results",
    "results.loading",
)  # lightest first


def __getattr__(name: str) -> Any:
    if name in ("report", "theory", "gym"):  # gym needs an extra, so it is not in __all__
        return import_module(f"{__name__}.{name}")
    if name in __all__:
        modules = (import_module(f"{__name__}.{home}") for home in _HOMES)
        globals()[name] = next(getattr(module, name) for module in modules if hasattr(module, name))
        return globals()[name]
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
