"""Stepping through a run from outside."""

import pandas as pd
import pytest

import simulator
from simulator.network.nodes.controller import Controller
from simulator.network.recording import journal
from tests import cells, combinations

BUSY = {"faults.erasure": 0.2, "faults.report_loss": 0.1, "clients.storage": 5, "replications": 2, "schedulers": "tabu"}


@pytest.mark.parametrize("by_hand", [False, True])
def test_stepping_gives_the_rows_of_an_ordinary_run(by_hand):
    episode, rows = simulator.start(cells.scenario(BUSY), replication=1), []
    while not episode.done:
        rows.append(episode.step(simulator.solve(episode.instance, "tabu", seed=episode.rng) if by_hand else None))
    expected = cells.run(BUSY).epochs.query("replication == 1").drop(columns=["scheduler", "replication"])
    assert pd.DataFrame(rows)[expected.columns].to_csv(index=False) == expected.to_csv(index=False)
    with pytest.raises(simulator.InputError, match="has ended"):
        episode.step()


@pytest.mark.parametrize("seed", range(20))
def test_sleeping_and_reading_the_journal_in_stretches_change_nothing(seed, tmp_path, monkeypatch):
    """Three ways give the same rows: a run, stepping, and a run that never sleeps and has a user's measure."""
    monkeypatch.setattr(journal, "MOST_EPOCHS", 17)
    changes = combinations.draw(seed, tmp_path) | {"lockstep": False, "epoch_length": 0.4, "epochs": 50, "warmup": 0}
    changes |= dict.fromkeys(["clients.mobility", "macrocell.deadline", "faults.outage"], "none")
    changes |= {"faults.report_loss": "none", "faults.report_delay": "none", "record": "none", "replications": 1}
    if changes["requests"].get("probability"):
        changes["requests"]["probability"] = 0.03
    episode, rows = simulator.start(cells.scenario(changes)), []
    while not episode.done:
        rows.append(episode.step())
    expected = cells.run(changes).epochs.drop(columns=["scheduler", "replication"])
    assert pd.DataFrame(rows)[expected.columns].to_csv(index=False) == expected.to_csv(index=False)
    monkeypatch.setattr(Controller, "can_sleep", lambda self: False)
    awake = cells.run(changes | {"measures": [{"name": lambda epoch: epoch.pending, "label": "mine"}]}).epochs
    assert awake[expected.columns].to_csv(index=False) == expected.to_csv(index=False)
    assert awake.mine.tolist() == expected.pending.tolist()


def test_a_wrong_schedule_is_refused_and_the_epoch_can_be_tried_again():
    episode = simulator.start(cells.scenario())
    old = simulator.solve(episode.instance)
    with pytest.raises(simulator.ScheduleError, match="cannot decode"):
        episode.step(simulator.Schedule.from_groups(episode.instance, mbs=[episode.instance.clients]))
    assert episode.step(old)["epoch"] == 0
    with pytest.raises(simulator.ScheduleError, match="another instance"):
        episode.step(old)
