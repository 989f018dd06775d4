"""What executes batches of runs in other processes."""

from abc import ABC, abstractmethod
from concurrent.futures import Future

from simulator.study.workers.one_run import Outcome


class Pool(ABC):
    """`crash` is the error that a task gets when its worker dies."""

    crash: type[Exception]

    @abstractmethod
    def submit(self, task: bytes) -> Future[list[Outcome]]:
        """Have a worker execute a task."""

    @abstractmethod
    def workers(self) -> int:
        """How many tasks can execute at once. It may `check`, so it is also asked while waiting."""

    def check(self) -> None:  # noqa: B027 - a local pool cannot fail as a whole
        """Raise a FemtosimError that names the cause, if the whole pool has failed."""

    def under_way(self) -> float:
        """The finished shares of the runs that are executing, added up, as far as they are known."""
        return 0.0

    @abstractmethod
    def close(self) -> None:
        """Stop at once, dropping unfinished tasks."""
