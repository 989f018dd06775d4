"""The longer formulas by which a column of `epochs.csv` is taken from a stretch of the journal."""

from collections.abc import Sequence

import numpy as np

from simulator.coding import Schedule, View
from simulator.measures.requests import Setback, Stage
from simulator.measures.rows import Rows, share
from simulator.measures.stretch import Stretch
from simulator.schedulers import no_fc


def is_unserved(requests: Rows) -> np.ndarray:
    return (requests.stage > Stage.UNMADE) & (requests.stage <= Stage.ON_AIR)


def taken_up(run: Stretch) -> np.ndarray:
    """One that expires in the backlog counts too."""
    return run.change(lambda requests: requests.stage > Stage.BACKLOG)


def ended_as(run: Stretch, stage: int) -> np.ndarray:
    return run.requests.count(run.requests.stage == stage)


def late(run: Stretch) -> np.ndarray:
    return run.change(lambda requests: requests.is_late)


def hit_ratio(run: Stretch) -> np.ndarray:
    return share(run.epochs.cache_hits, taken_up(run) - ended_as(run, Stage.LOCAL_HIT))


def set_back(run: Stretch, setback: int) -> np.ndarray:
    requests = run.requests
    return requests.count((requests.stage == Stage.WAITING) & (requests.setback == setback))


def deferred(run: Stretch) -> np.ndarray:
    requests = run.requests
    failed = requests.count((requests.stage == Stage.WAITING) & (requests.setback >= Setback.ERASED))
    return run.standing[Stage.WAITING] - failed - run.epochs.unheard


def already_late(run: Stretch) -> np.ndarray:
    def is_overdue(requests: Rows) -> np.ndarray:
        return requests.is_late * is_unserved(requests)

    return run.level(is_overdue) - run.change(is_overdue)


def unserved_age(run: Stretch) -> np.ndarray:
    """A request stops ageing when the packet with its last piece starts."""

    def is_ending(requests: Rows) -> np.ndarray:
        return (requests.stage == Stage.ON_AIR) & (requests.missing == 1)

    unserved, ending = run.level(is_unserved), run.level(is_ending)
    since = run.level(lambda requests: is_unserved(requests) * requests.asked_epoch)
    until = run.level(lambda requests: is_ending(requests) * np.maximum(requests.sent_epoch, requests.asked_epoch))
    return share((unserved - ending) * (run.epochs.epoch + 1) + until - since, unserved)


def airtime_left_out(run: Stretch) -> np.ndarray:
    """A request that is on the air, or has just got a piece, is not being left out."""

    def left_out(requests: Rows) -> np.ndarray:
        is_moving = (requests.stage == Stage.ON_AIR) | (requests.is_fed * (requests.stage == Stage.WAITING) > 0)
        return requests.airtime * requests.missing * ~is_moving

    of_requests = run.requests.total(left_out(run.requests) - left_out(run.before))
    return run.blocked.total(run.blocked.airtime) + of_requests


def served_bits(run: Stretch) -> np.ndarray:
    def delivered(requests: Rows) -> np.ndarray:
        counts = is_unserved(requests) | (requests.stage == Stage.SERVED)
        return counts * (1 - requests.missing / np.maximum(requests.lacked, 1))

    requests, sizes = run.requests, run.cell.sizes[run.requests.file.astype(np.intp)]
    return 8 * requests.total(sizes * delivered(requests) - sizes * delivered(run.before))


def utilisation(run: Stretch) -> np.ndarray:
    on_air, room = run.mbs_on_air, (run.cell.cap or 0) * run.epochs.duration
    return np.minimum(share(on_air.total(on_air.seconds), room), 1)  # or rounding could take it above


def spread_of_side_info(run: Stretch) -> np.ndarray:
    """In whole numbers until the root, so that equal Has sets give exactly 0."""
    held = run.has_sets
    return share(np.sqrt(held.clients * held.squares - held.pieces**2), held.clients * run.cell.pieces)


def mbs_alone(view: View, schedule: Schedule, dropped: Sequence[int]) -> tuple[int, int]:
    """The channels that the MBS alone needs for the scheduled requests: by first fit, and uncoded.

    A scheduler gains nothing by leaving requests out, nor by listing them in an order that is bad for first fit. In
    lock-step the cap holds for first fit too. In real time it has no cap, and the packets of the `dropped` clients,
    which the cap kept from being sent, do not count.
    """
    instance, lockstep = schedule.instance, view.epoch_length is None
    if not len(instance.wants):
        return 0, 0
    if instance is not view.oldest or (dropped and not lockstep):
        clients, channels = view.clients_of(instance), schedule.channels.tolist()
        unsent = {channels[clients.index(client)] for client in dropped if not lockstep}
        order = np.array([place for place in np.argsort(clients).tolist() if channels[place] not in unsent], np.intp)
        instance = instance.of_clients(order, instance.wants[order])
    reached = instance.rates > 0 if instance.has_rates else slice(None)
    coded, uncoded = (len(set(values[reached].tolist())) for values in (no_fc(instance).channels, instance.wants))
    return min(coded, view.max_channels) if lockstep and view.max_channels is not None else coded, uncoded
