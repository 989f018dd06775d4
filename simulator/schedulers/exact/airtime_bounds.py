"""Lower bounds on the airtime: a quick one from those on channels, and a strong one by column generation."""

import math

import numpy as np

from simulator.schedulers.exact.bounds import SCALE, Certificate, Relaxation, conflict_bound
from simulator.schedulers.exact.groups import Source, sources_of
from simulator.schedulers.problem import unpack
from simulator.schedulers.search.airtime_problem import AirtimeProblem

_LEVELS = 12
_UNITS = 100  # The first schedule's cost in the programs, so that HiGHS's tolerances mean the same at any file size.


def level_bound(problem: AirtimeProblem) -> float:
    """If the clients that take t seconds or more need k channels, then k channels last that long. Sum over some t."""
    reachable = np.flatnonzero(np.isfinite(problem.airtimes))
    bound, channels = 0.0, 0
    for size in np.unique(np.geomspace(1, len(reachable), _LEVELS).round().astype(int)) if len(reachable) else ():
        needed = max(channels, conflict_bound(problem.graph.among(reachable[:size])))
        bound += (needed - channels) * float(problem.airtimes[reachable[size - 1]])
        channels = needed
    return bound


class AirtimeRelaxation(Relaxation):
    """The MBS is a source for each client: of one group, among it and its faster mates, at the cost of its airtime.

    Costs and `bound` are in multiples of `unit` seconds.
    """

    def __init__(self, problem: AirtimeProblem, channels: np.ndarray, deadline: float) -> None:
        graph, airtime = problem.graph, problem.airtime(channels)
        self.unit = airtime / _UNITS
        sources = sources_of(graph)[1:]
        if problem.stranded:
            places = tuple(range(graph.femtocaches, problem.free_channels))
            unreachable = np.flatnonzero(np.isinf(problem.airtimes))
            sources.append(Source(unreachable, len(places), femtocaches=places, codes=False))
        # Many clients share the top rate. One source for them all spares the programs their groups' subsets.
        quickest = problem.airtimes[-1]
        fastest = np.flatnonzero(problem.airtimes == quickest)
        self._of_slowest = dict.fromkeys(fastest.tolist(), len(sources))
        sources.append(Source(fastest, len(fastest), quickest / self.unit))
        # A client that takes longer than this whole schedule is on no MBS channel of a better one.
        for client in np.flatnonzero((quickest < problem.airtimes) & (problem.airtimes <= airtime)).tolist():
            mates = unpack(graph.codable[client])
            self._of_slowest[client] = len(sources)
            sources.append(Source(np.append(client, mates[mates > client]), 1, problem.airtimes[client] / self.unit))
        super().__init__(graph, channels, deadline, sources)

    def mbs_source(self, group: list[int]) -> int:
        return self._of_slowest[group[0]]

    def bound_from(self, certificate: Certificate) -> float:
        """Smaller weights give a bound too, and a better one while the linear program is far from solved."""
        return max(self._lagrangian(certificate, share) for share in np.linspace(0.05, 1, 20))

    def slack_below(self, cost: float, certificate: Certificate) -> int:
        return math.ceil((cost - self._lagrangian(certificate, 1)) * SCALE) + 1

    def _lagrangian(self, certificate: Certificate, share: float) -> float:
        """No schedule costs less than this share of the clients' weight, less the sources' best profits on it."""
        costs, limits = np.array([(source.cost, source.limit) for source in self.sources]).T
        profits = np.maximum(share * np.array(certificate.heaviest) / SCALE - costs, 0)
        return float(share * certificate.weights.sum() / SCALE - profits @ limits)
