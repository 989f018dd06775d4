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


def taken_up(stretch: Stretch) -> np.ndarray:
    """One that expires in the backlog counts too."""
    return stretch.change(lambda requests: requests.stage > Stage.BACKLOG)


def ended_as(stretch: Stretch, stage: int) -> np.ndarray:
    return stretch.requests.count(stretch.requests.stage == stage)


def late(stretch: Stretch) -> np.ndarray:
    return stretch.change(lambda requests: requests.is_late)


def hit_ratio(stretch: Stretch) -> np.ndarray:
    return share(stretch.epochs.cache_hits, taken_up(stretch) - ended_as(stretch, Stage.LOCAL_HIT))


def set_back(stretch: Stretch, setback: int) -> np.ndarray:
    requests = stretch.requests
    return requests.count((requests.stage == Stage.WAITING) & (requests.setback == setback))


def deferred(stretch: Stretch) -> np.ndarray:
    requests = stretch.requests
    failed = requests.count((requests.stage == Stage.WAITING) & (requests.setback >= Setback.ERASED))
    return stretch.standing[Stage.WAITING] - failed - stretch.epochs.unheard


def already_late(stretch: Stretch) -> np.ndarray:
    def is_overdue(requests: Rows) -> np.ndarray:
        return requests.is_late * is_unserved(requests)

    return stretch.level(is_overdue) - stretch.change(is_overdue)


def unserved_age(stretch: Stretch) -> np.ndarray:
    """A request stops ageing when the packet with its last piece starts."""

    def is_ending(requests: Rows) -> np.ndarray:
        return (requests.stage == Stage.ON_AIR) & (requests.missing == 1)

    unserved, ending = stretch.level(is_unserved), stretch.level(is_ending)
    since = stretch.level(lambda requests: is_unserved(requests) * requests.asked_epoch)
    until = stretch.level(lambda requests: is_ending(requests) * np.maximum(requests.sent_epoch, requests.asked_epoch))
    return share((unserved - ending) * (stretch.epochs.epoch + 1) + until - since, unserved)


def airtime_left_out(stretch: Stretch) -> np.ndarray:
    """A request that is on the air, or has just got a piece, is not being left out."""

    def left_out(requests: Rows) -> np.ndarray:
        is_moving = (requests.stage == Stage.ON_AIR) | (requests.is_fed * (requests.stage == Stage.WAITING) > 0)
        return requests.airtime * requests.missing * ~is_moving

    of_requests = stretch.requests.total(left_out(stretch.requests) - left_out(stretch.before))
    return stretch.blocked.total(stretch.blocked.airtime) + of_requests


def served_bits(stretch: Stretch) -> np.ndarray:
    def delivered(requests: Rows) -> np.ndarray:
        counts = is_unserved(requests) | (requests.stage == Stage.SERVED)
        return counts * (1 - requests.missing / np.maximum(requests.lacked, 1))

    requests, sizes = stretch.requests, stretch.cell.sizes[stretch.requests.file.astype(np.intp)]
    return 8 * requests.total(sizes * delivered(requests) - sizes * delivered(stretch.before))


def utilisation(stretch: Stretch) -> np.ndarray:
    on_air, room = stretch.mbs_on_air, (stretch.cell.cap or 0) * stretch.epochs.duration
    return np.minimum(share(on_air.total(on_air.seconds), room), 1)  # or rounding could take it above


def spread_of_side_info(stretch: Stretch) -> np.ndarray:
    """In whole numbers until the root, so that equal Has sets give exactly 0."""
    held = stretch.has_sets
    return share(np.sqrt(held.clients * held.squares - held.pieces**2), held.clients * stretch.cell.pieces)


def mbs_alone(view: View, schedule: Schedule, dropped: Sequence[int]) -> tuple[int, int]:
    """The channels that the MBS alone needs for the scheduled requests: by first fit, and uncoded.

    A scheduler gains nothing by leaving requests out, nor by listing them in an order that is bad for first fit. In
    lock-step the cap holds for first fit too. In real time it has no cap, and the packets of the `dropped` clients,
    which the cap kept from being sent, do not count.
    """
    instance, lockstep = schedule.instance, view.epoch_length is None
    counted = [*instance.clients]
    if is_reordered := instance is not view.oldest or (dropped and not lockstep):
        in_cell, channels = view.clients_of(instance), schedule.channels.tolist()
        channel_of = dict(zip(in_cell, channels, strict=True))
        unsent = {channel_of[client] for client in dropped if not lockstep}
        counted = sorted([client for client in counted if channels[client] not in unsent], key=in_cell.__getitem__)
    order = np.array(counted, np.intp)
    wants, reached = instance.wants[order], instance.rates[order] > 0 if instance.has_rates else slice(None)
    coded = uncoded = len(set(wants[reached].tolist()))
    if len(order) > 1:
        colours = no_fc(instance.of_clients(order, wants) if is_reordered else instance).channels
        coded = len(set(colours[reached].tolist()))
    return min(coded, view.max_channels) if lockstep and view.max_channels is not None else coded, uncoded
