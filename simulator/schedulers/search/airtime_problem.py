"""The least airtime as the searches see it, and the schedule that they start from.

A client that is out of the MBS's reach and has no femtocache is *stranded*. That costs no airtime, so the number of
stranded clients is settled first, and the search for less airtime may not raise it.
"""

import math
from dataclasses import dataclass

import numpy as np

from simulator.coding import Instance, Schedule
from simulator.coding.schedule import UNSERVED
from simulator.schedulers.greedy.onc_broadcast import onc_broadcast
from simulator.schedulers.greedy.rate_greedy import rate_greedy
from simulator.schedulers.greedy.stages import coded_femtocaches, slowest_first_mbs, unicast_mbs
from simulator.schedulers.problem import Problem, in_reach, is_stranded, pack, rank, slowest_first


@dataclass(frozen=True, eq=False)
class AirtimeProblem:
    """Clients are numbered from the slowest up, so a group lasts as long as its lowest member needs.

    The channels are the femtocaches', then `stranded` places for one unreachable client each, then the MBS's.

    Attributes:
        order: each client's number in the instance. Those that nobody can serve are left out.
    """

    graph: Problem
    airtimes: np.ndarray
    stranded: int
    order: np.ndarray

    @classmethod
    def around(cls, start: Schedule) -> tuple["AirtimeProblem", np.ndarray]:
        """The problem of stranding no more clients than `start`, and the channels of `start` in that problem."""
        instance, femtocaches = start.instance, len(start.instance.caches)
        order = slowest_first(instance)
        order = order[(in_reach(instance) | instance.can_serve.any(axis=0))[order]]
        channels, stranded = start.channels[order], is_stranded(start)[order]
        places = int(stranded.sum())
        channels[channels >= femtocaches] += places
        channels[stranded] = femtocaches + np.arange(places)
        return cls(Problem.of(instance).among(order), instance.airtimes[order], places, order), channels

    @property
    def free_channels(self) -> int:
        return self.graph.femtocaches + self.stranded

    def airtime(self, channels: np.ndarray) -> float:
        numbers, slowest = np.unique(channels, return_index=True)
        return math.fsum(self.airtimes[slowest[numbers >= self.free_channels]].tolist())

    def schedule(self, instance: Instance, channels: np.ndarray) -> Schedule:
        femtocaches, at_mbs = self.graph.femtocaches, channels >= self.free_channels
        served = np.full(len(instance.wants), UNSERVED, np.int64)
        served[self.order] = np.where(channels < femtocaches, channels, UNSERVED)
        served[self.order[at_mbs]] = femtocaches + np.unique(channels[at_mbs], return_inverse=True)[1]
        return Schedule(instance, slowest_first_mbs(instance, served))


def greedy_start(instance: Instance) -> Schedule:
    return min(rate_greedy(instance), onc_broadcast(instance), key=rank)


def dependants(instance: Instance) -> np.ndarray:
    """The clients that only femtocaches can serve."""
    return np.flatnonzero(~in_reach(instance) & instance.can_serve.any(axis=0))


def stranding_problem(instance: Instance) -> tuple[Problem, np.ndarray]:
    """Eq. (1) among the dependants, where an MBS channel stands for a stranded client; and a greedy start."""
    clients = dependants(instance)
    channels = unicast_mbs(instance, coded_femtocaches(instance.of_clients(clients, instance.wants[clients])))
    return Problem.of(instance, mbs_codes=False).among(clients), channels


def start_around(instance: Instance, channels: np.ndarray) -> Schedule:
    """A greedy schedule that strands no more than `channels`, an answer to `stranding_problem`."""
    from simulator.schedulers.greedy.gvs_kernels import gvs

    is_local = channels < len(instance.caches)
    clients, femtocaches = dependants(instance)[is_local], channels[is_local]
    room = instance.servable_bits & pack(in_reach(instance))
    np.bitwise_and.at(room, femtocaches, instance.codable_bits[clients])
    served = gvs(instance.codable_bits, room)
    served[clients] = femtocaches
    return min(greedy_start(instance), Schedule(instance, slowest_first_mbs(instance, served)), key=rank)
