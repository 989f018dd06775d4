"""Small scenarios for tests, changed by dotted keys."""

import pytest

import simulator
from simulator.choices.scheduling import checked_scheduler
from simulator.network.cell import Cell

SMALL = {
    "epochs": 6,
    "library": {"files": 20},
    "macrocell": {"radius": 100},
    "femtocaches": {"count": 4, "radius": 60},
    "clients": {"count": 15},
}


def scenario(changes=None):
    return simulator.load_scenario(SMALL, changes or {})


def run(changes=None, **options):
    return simulator.run(scenario(changes), report=False, **options)


def cell(changes=None):
    return Cell(scenario(changes).points[0], replication=0)


def epochs(cell):
    """The records of a cell's epochs under its first scheduler."""
    return cell.epochs(checked_scheduler(cell.settings.schedulers[0], lambda: cell.streams.rng("scheduler")))


def first_failure(changes):
    with pytest.raises(simulator.RunsFailed) as caught:
        run(changes)
    return caught.value.results.failures[0]["cause"]


def problems(source, overrides=()):
    """The lines of the error for a bad scenario, without the folders of their paths."""
    with pytest.raises(simulator.InputError) as caught:
        simulator.load_scenario(source, overrides)
    folder = f"{source.parent}/" if hasattr(source, "parent") else "\0"
    return [line.replace(folder, "") for line in caught.value.problems]


def executed(changes, out, **options):
    return run(changes, out=out, **options).manifest["timings"]["runs_executed"]
