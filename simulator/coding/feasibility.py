"""The check that every schedule passes before it is used: the constraints of Eq. (1)."""

import numpy as np

from simulator.coding.faults import NO_FAULT, NOT_CACHED, NOT_SERVED, OUT_OF_RANGE, SPARSE, UNDECODABLE
from simulator.coding.instance import Instance
from simulator.coding.schedule import Schedule
from simulator.errors import ScheduleError


def check_schedule(instance: Instance, schedule: Schedule) -> None:
    """Raise a ScheduleError that names a client whom `schedule` does not serve properly, if there is one.

    It works from the Has sets themselves, not from the conflict graph that the schedulers share.
    """
    from simulator.coding import kernels

    if not isinstance(schedule, Schedule):
        raise ScheduleError(f"it returned {type(schedule).__name__}, not a Schedule; see Schedule.from_groups")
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
    arrays = instance.wants, instance.packed_has, instance.caches, instance.covers
    fault, client, file = kernels.first_fault(*arrays, channels.astype(np.int64))
    if fault == SPARSE:
        own = channels >= (femtocaches := len(instance.caches))
        renumbered = np.where(own, femtocaches + np.unique(channels, return_inverse=True)[1], channels.astype(np.int64))
        fault, client, file = kernels.first_fault(*arrays, renumbered)
    if fault != NO_FAULT:
        femtocache = instance.femtocache_names[channels[client]] if fault in (OUT_OF_RANGE, NOT_CACHED) else ""
        reason = {
            NOT_SERVED: "is not served",
            OUT_OF_RANGE: f"is out of the range of {femtocache}",
            NOT_CACHED: f"wants {files[file]}, which {femtocache} does not cache",
            UNDECODABLE: f"cannot decode {files[instance.wants[client]]}: "
            f"its packet also holds {files[file]}, which the client lacks",
        }[fault]
        raise ScheduleError(f"client {clients[client]} {reason}")
