"""One epoch's coding problem and its answer: instances, schedules, conflict graphs and XOR."""

from simulator.coding.draft import Draft, Link
from simulator.coding.feasibility import check_schedule
from simulator.coding.graphs import conflict_graph, dual_conflict_graph
from simulator.coding.instance import Instance
from simulator.coding.schedule import Schedule, Transmission
from simulator.coding.view import View

__all__ = [
    "Draft",
    "Instance",
    "Link",
    "Schedule",
    "Transmission",
    "View",
    "check_schedule",
    "conflict_graph",
    "dual_conflict_graph",
]
