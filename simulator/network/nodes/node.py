"""What the MBS's controller, the femtocaches and the clients have in common."""

from abc import ABC, abstractmethod
from bisect import insort
from typing import Any

import simpy
from simpy.events import ProcessGenerator

from simulator.network.clock import Clock


class Node(ABC):
    """One SimPy process, `run`, that lasts for the whole run and sleeps until something concerns it.

    To sleep, it yields the event `asleep`. That one never happens: `wake` has the process wait for another instead.
    So nodes that wake together share one event, which spares about a sixth of a run's time.
    """

    def __init__(self, clock: Clock, number: int = 0) -> None:
        self.clock, self.env, self.number, self.asleep = clock, clock.env, number, simpy.Event(clock.env)
        self._story = self.run()
        self.env.process(self._story).number = number  # type: ignore[attr-defined]

    @abstractmethod
    def run(self) -> ProcessGenerator: ...

    def wake(self, event: simpy.Event) -> None:
        """If it is asleep, it goes on when this event comes, after those that already wait for it."""
        if self.asleep.callbacks:
            event.callbacks.append(self.asleep.callbacks.pop())

    def wake_in_turn(self, event: simpy.Event) -> None:
        """The same, but in the order of their numbers."""
        if self.asleep.callbacks:
            insort(event.callbacks, self.asleep.callbacks.pop(), key=_number_of_node)

    def stop(self) -> None:
        """A waiting process is a cycle, which would keep a large cell in memory."""
        self._story.close()
        self.asleep.callbacks.clear()


def _number_of_node(callback: Any) -> int:
    """SimPy resumes a process by one of its methods."""
    return getattr(callback.__self__, "number", 0)
