"""From users' YAML and tables to one validated, frozen Scenario."""

from simulator.scenario.instances import load_instance, save_instance
from simulator.scenario.loading import Scenario, load_scenario
from simulator.scenario.point import Point

__all__ = ["Point", "Scenario", "load_instance", "load_scenario", "save_instance"]
