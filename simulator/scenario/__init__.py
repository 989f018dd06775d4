"""A scenario's keys, defaults, sweeps and consistency: from a document to one validated, frozen Scenario."""

from simulator.scenario.loading import Scenario, load_scenario
from simulator.scenario.point import Point

__all__ = ["Point", "Scenario", "load_scenario"]
