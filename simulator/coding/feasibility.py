"""The check that every schedule passes before it is used: the constraints of Eq. (1)."""

import numpy as np

from simulator.coding.instance import Instance
from simulator.coding.schedule import UNSERVED, Schedule, helper_channel
from simulator.errors import ScheduleError


def check_schedule(instance: Instance, schedule: Schedule) -> None:
    """Raise a ScheduleError that names a client whom `schedule` does not serve properly, if there is one.

    It works from the Has sets themselves, not from the conflict graph that the schedulers share.
    """
    from simulator.coding import kernels

    if not isinstance(schedule, Schedule):
        advice = "return draft.schedule(), or see Schedule.from_groups"
        raise ScheduleError(f"it returned {type(schedule).__name__}, not a Schedule; {advice}")
    if schedule.instance is not instance:
        raise ScheduleError("it returned the schedule of another instance")
    channels, clients, files = schedule.channels, instance.client_names, instance.file_names
    if not isinstance(channels, np.ndarray) or channels.shape != (len(clients),) or channels.dtype.kind not in "iu":
        raise ScheduleError(f"channels must be an array of {len(clients)} integers, one for each client")
    if schedule.lower_bound is not None and schedule.lower_bound > schedule.mbs_channels:
        raise ScheduleError(f"its lower bound, {schedule.lower_bound}, is above its {schedule.mbs_channels} channels")
    # The margin allows for adding the same airtimes in another order. Written so, NaN fails too.
    if schedule.airtime_bound is not None and not schedule.airtime_bound <= schedule.mbs_airtime * (1 + 1e-9):
        bound, airtime = schedule.airtime_bound, schedule.mbs_airtime
        raise ScheduleError(f"its airtime bound, {bound:.10g} s, is above its {airtime:.10g} s of airtime")
    if not len(channels):
        return
    numbers, femtocaches = channels.astype(np.int64), len(instance.caches)
    if has_helpers := bool(instance.neighbours and numbers.min() < UNSERVED):
        _check_helpers(instance, numbers)
    if has_helpers or numbers.max() > femtocaches + len(numbers):
        # What is left to check of a helper's packet is what is checked of the MBS's: that it can be decoded.
        renumbered = (numbers >= femtocaches) | (has_helpers & (numbers < UNSERVED))
        numbers[renumbered] = femtocaches + np.unique(numbers[renumbered], return_inverse=True)[1]
    arrays = instance.wants, instance.packed_has, instance.caches, instance.covers
    fault, client, file = kernels.first_fault(*arrays, numbers)
    if fault != kernels.NO_FAULT:
        femtocache = instance.femtocache_names[numbers[client]] if 0 <= numbers[client] < femtocaches else ""
        reason = {
            kernels.NOT_SERVED: "is not served; to let requests wait, take a parameter `view` "
            "and build on view.draft()",
            kernels.OUT_OF_RANGE: f"is out of the range of {femtocache}",
            kernels.NOT_CACHED: f"wants {files[file]}, which {femtocache} does not cache",
            kernels.UNDECODABLE: f"cannot decode {files[instance.wants[client]]}: "
            f"its packet also holds {files[file]}, which the client lacks",
        }[fault]
        raise ScheduleError(f"client {clients[client]} {reason}")


def _check_helpers(instance: Instance, channels: np.ndarray) -> None:
    links, clients, helpers = instance.helper_links, instance.client_names, instance.helper_names
    helper_of = np.where(channels < UNSERVED, helper_channel(channels), -1)
    if (unknown := helper_of.max()) >= len(helpers):
        raise ScheduleError(f"there is no helper number {unknown}, for channel {helper_channel(unknown)}")
    is_chosen = helper_of[links.client] == links.helper
    for link in np.flatnonzero(is_chosen & ~links.serves)[:1]:
        client, file = links.client[link], instance.file_names[instance.wants[links.client[link]]]
        raise ScheduleError(f"client {clients[client]} wants {file}, which {helpers[links.helper[link]]} does not hold")
    for client in np.setdiff1d(np.flatnonzero(helper_of >= 0), links.client[is_chosen])[:1]:
        raise ScheduleError(f"client {clients[client]} is out of the range of {helpers[helper_of[client]]}")
    sending = np.unique(helper_of[helper_of >= 0])
    asking = instance.helper_client[sending]
    for client in asking[(asking >= 0) & (helper_of[asking] >= 0)][:1]:
        raise ScheduleError(f"client {clients[client]} both sends, and listens to {helpers[helper_of[client]]}")
    is_heard = np.isin(links.helper, sending) & (helper_of[links.client] >= 0) & ~is_chosen
    for link in np.flatnonzero(is_heard & instance.helpers_share_channel)[:1]:
        client = links.client[link]
        raise ScheduleError(
            f"client {clients[client]} has a collision: it listens to {helpers[helper_of[client]]}, but "
            f"{helpers[links.helper[link]]} also sends in its range, on the shared channel"
        )
