"""The paper's experiments, run from the scenarios in `scenarios/paper/`, and a verdict on each of its claims."""

from simulator.reproduce.command import reproduce_paper

__all__ = ["reproduce_paper"]
