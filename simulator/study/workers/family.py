"""Ending a worker together with every program that a user's code started in it."""

import os
import signal
import subprocess
from contextlib import suppress

import psutil


class Family:
    """A process group for one worker. Its leader only waits for this process to end, however it does, to end the group.

    The group keeps hold of programs whose own parent has gone. Windows has no such groups.
    """

    def __init__(self) -> None:
        command = ["/bin/sh", "-c", "read _; kill -s KILL 0"]
        self.leader = subprocess.Popen(command, stdin=subprocess.PIPE, process_group=0) if os.name == "posix" else None
        self.group = self.leader.pid if self.leader else None

    def end(self, worker: int | None) -> None:
        """Given a living worker's process number, it also finds the programs that have left the group."""
        with suppress(psutil.Error):
            for process in [psutil.Process(worker), *psutil.Process(worker).children(recursive=True)] if worker else ():
                with suppress(psutil.Error):
                    process.kill()
        if self.leader and self.leader.returncode is None:
            with suppress(OSError):
                os.killpg(self.leader.pid, signal.SIGKILL)
            self.leader.communicate()


def join(group: int | None) -> None:
    if group:
        os.setpgid(0, group)
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)  # reading the terminal would now stop the whole group
