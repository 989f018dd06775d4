"""An Episode behind Gymnasium's interface."""

from collections.abc import Callable, Mapping
from os import PathLike
from typing import Any

import numpy as np

from simulator.coding import Instance, Schedule, View
from simulator.episode import check_point, start
from simulator.errors import InputError
from simulator.gym.slots import FEATURES, Observation, Policy, Slots, schedule_with
from simulator.limits import MAX_REPLICATIONS
from simulator.scenario import Scenario, load_scenario

try:
    import gymnasium
except ImportError:
    raise ImportError("simulator.gym needs the gym extra: pip install gymnasium") from None

MOST_USUAL_SLOTS = 256


def default_reward(row: Mapping[str, Any]) -> float:
    """Each MBS channel costs 1. A request left overdue costs 2 in every epoch, so that idling never pays."""
    return -float(row["mbs_channels"] + 2 * row["overdue"])


class _Actions(gymnasium.spaces.Discrete):
    """Gymnasium samples under a mask of int8 alone, and `action_masks` gives booleans."""

    def sample(self, mask: Any = None, *others: Any, **options: Any) -> Any:
        return super().sample(None if mask is None else np.asarray(mask, np.int8), *others, **options)


class DeliveryEnv(gymnasium.Env):
    """An episode is one replication. Each action adds a request to a channel, or sends and so ends the epoch.

    Args:
        scenario: a Scenario, or what `load_scenario` takes. Its schedulers are not used.
        reward: is given the row of each epoch that is sent, with `overdue` added. Other actions earn 0.
        slots: how many of the oldest requests the agent sees. By default, as many as can be pending and not late,
            up to 256.
        point: the sweep point.
        render_mode: None, as it draws nothing.
    """

    def __init__(
        self,
        scenario: Scenario | str | PathLike[str] | Mapping[str, Any],
        *,
        reward: Callable[[Mapping[str, Any]], float] = default_reward,
        slots: int | None = None,
        point: int = 0,
        render_mode: None = None,
    ) -> None:
        if render_mode is not None:
            raise InputError(f"render_mode is {render_mode}, but DeliveryEnv draws nothing; leave it out")
        self.scenario = scenario if isinstance(scenario, Scenario) else load_scenario(scenario)
        self.reward, self.point = reward, point
        if slots is not None and slots < 1:
            raise InputError(f"slots is {slots}, but it must be at least 1")
        chosen = self.scenario.points[check_point(self.scenario, point)]
        pending = sum(min(each.queue, each.initial + each.patience + 1) for each in chosen.rules)
        self.slots = slots or min(pending * chosen.settings.library.pieces, MOST_USUAL_SLOTS)
        self._start(0)
        channels = self.draft.femtocaches + 2
        shapes = {"requests": (self.slots, len(FEATURES) + channels), "codable": (self.slots, self.slots)}
        self.action_space = _Actions(self.slots * channels + 1)
        self.observation_space = gymnasium.spaces.Dict(
            {name: gymnasium.spaces.Box(0, 1, shape) for name, shape in shapes.items()}
        )

    def reset(self, *, seed: int | None = None, options: dict[str, Any] | None = None) -> tuple[Observation, dict]:
        """Start `options["replication"]`, or else a random one beyond those that a study can run and be judged on."""
        super().reset(seed=seed)
        replication = (options or {}).get("replication", int(self.np_random.integers(MAX_REPLICATIONS, 2**62)))
        self._start(replication)
        return self.draft.observation(), {"replication": replication}

    def step(self, action: Any) -> tuple[Observation, float, bool, bool, dict[str, Any]]:
        """A forbidden action sends too. After sending, the info has the epoch's `row`, without its empty cells.

        An episode is terminated once nobody will ask again. Otherwise it is truncated after the last epoch, and its
        last observation is what one more epoch would have shown.
        """
        if not (row := self._act(int(action))):
            return self.draft.observation(), 0.0, False, False, {}
        reward, row = float(self.reward(row)), {name: value for name, value in row.items() if value == value}
        truncated = self.episode.done and not self._terminated
        return self.draft.observation(), reward, self._terminated, truncated, {"row": row}

    def _start(self, replication: int) -> None:
        self._replication, self._actions, self._terminated = replication, list[int](), False
        self.episode = start(self.scenario, replication, point=self.point)
        self.draft = Slots(self.episode.view, self.slots)

    def _act(self, action: int) -> dict[str, Any] | None:
        """The epoch's row, if the action ends the epoch."""
        row = None
        if not self.draft.add(action):
            row = self.episode.step(self.draft.schedule()) | {"overdue": self.draft.overdue()}
            self._terminated, view = self.episode._ending() if self.episode.done else (False, self.episode.view)
            self.draft = Slots(view, self.slots)
        self._actions.append(action)
        return row

    def __getstate__(self) -> dict[str, Any]:
        """A running process cannot be copied, so a copy replays the episode's actions."""
        return {name: value for name, value in vars(self).items() if name not in ("episode", "draft")}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self._start(self._replication)
        for action in state["_actions"]:
            self._act(action)

    def action_masks(self) -> np.ndarray:
        """Which actions are allowed now. Sending always is."""
        return self.draft.mask()

    def scheduler(self, policy: Policy) -> Callable[[Instance, View], Schedule]:
        """A policy that was trained here, as an ordinary scheduler, called `agent` unless it is given a `label`."""
        slots = self.slots

        def agent(instance: Instance, view: View) -> Schedule:
            return schedule_with(policy, view, slots)

        return agent
