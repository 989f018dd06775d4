"""The mean epochs that one channel takes to deliver a batch, if erasures are independent and the sender learns of each.

Both formulas sum P(T > t) over t, where T is the largest of independent times, so they are exact up to rounding.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from simulator.errors import InputError
from simulator.theory.domain import require

_NEGLIGIBLE, _BLOCK, _MOST_EPOCHS = 1e-14, 1024, 10**6


def perfect_code_completion(wants: ArrayLike, erasure: ArrayLike) -> float:
    """The mean epochs if every packet that arrives is of use to its client. No scheme on one channel takes fewer.

    `wants[client, packet]` is true if the client lacks the packet. `erasure` is a probability, or one for each client.
    Erasures are independent, and the sender learns of each at once.
    """
    from scipy.stats import binom

    lacks, lost = _checked(wants, erasure)
    kinds, clients = np.unique(np.column_stack([lacks.sum(axis=1), lost]), axis=0, return_counts=True)
    needed, arrives = kinds[:, :1], 1 - kinds[:, 1:]
    return _mean(lambda epochs: 1 - (binom.sf(needed - 1, epochs, arrives) ** clients[:, None]).prod(axis=0))


def uncoded_completion(wants: ArrayLike, erasure: ArrayLike) -> float:
    """The mean epochs if each packet is repeated, uncoded, until all who lack it have it. All of them listen each time.

    The arguments are those of `perfect_code_completion`.
    """
    lacks, lost = _checked(wants, erasure)

    def unfinished(packets: np.ndarray) -> Callable[[np.ndarray], np.ndarray]:
        return lambda epochs: 1 - (1 - lost[packets, None] ** epochs).prod(axis=0)

    audiences, packets = np.unique(lacks.T, axis=0, return_counts=True)
    return float(sum(count * _mean(unfinished(each)) for each, count in zip(audiences, packets, strict=True)))


def _mean(longer_than: Callable[[np.ndarray], np.ndarray]) -> float:
    """The mean of a whole number, from the chance that it exceeds each of some numbers."""
    total, chances, first = 0.0, np.ones(1), 0
    while chances[-1] > _NEGLIGIBLE:
        require(first < _MOST_EPOCHS, "The completion", f"no chance of over {_MOST_EPOCHS:,} epochs", chances[-1])
        chances = longer_than(np.arange(first, first + _BLOCK))
        total, first = total + float(chances.sum()), first + _BLOCK
    return total


def _checked(wants: ArrayLike, erasure: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    """The rows of the clients that want something, and their erasure probabilities."""
    try:
        lacks, lost = np.asarray(wants, float), np.asarray(erasure, float)
    except (TypeError, ValueError):
        raise InputError("wants must be a table of booleans, and erasure a number or a list of numbers") from None
    if lacks.ndim != 2 or not np.isin(lacks, (0, 1)).all():
        raise InputError("wants must be a table of booleans, with a row for each client and a column for each packet")
    if lost.shape not in ((), (len(lacks),)):
        raise InputError(f"erasure must be one probability, or one for each of the {len(lacks)} clients")
    for wrong in lost[~((lost >= 0) & (lost <= 1))][:1]:
        raise InputError(f"erasure is {wrong:g}, but must be from 0 to 1")
    asking = lacks.any(axis=1)
    lost = np.broadcast_to(lost, len(lacks))[asking]
    require((lost < 1).all().item(), "The completion", "every erasure probability to be below 1", 1)
    return lacks[asking].astype(bool), lost
