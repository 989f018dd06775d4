"""The check that every schedule passes before it is used: the constraints of Eq. (1)."""

import numpy as np

from simulator.coding.instance import Instance
from simulator.coding.schedule import Schedule
from simulator.errors import ScheduleError


def check_schedule(instance: Instance, schedule: Schedule) -> None:
    """Raise a ScheduleError that names a client whom `schedule` does not serve properly, if there is one.

    It works from the Has sets themselves, not from the conflict graph that the schedulers share.
    """
    from simulator.coding.kernels import first_undecodable

    if not isinstance(schedule, Schedule):
        raise ScheduleError(f"it returned {type(schedule).__name__}, not a Schedule; see Schedule.from_groups")
    if schedule.instance is not instance:
        raise ScheduleError("it returned the schedule of another instance")
    channels, clients, files = schedule.channels, instance.client_names, instance.file_names
    if not isinstance(channels, np.ndarray) or channels.shape != (len(clients),) or channels.dtype.kind not in "iu":
        raise ScheduleError(f"channels must be an array of {len(clients)} integers, one for each client")
    if schedule.lower_bound is not None and schedule.lower_bound > schedule.mbs_channels:
        raise ScheduleError(f"its lower bound, {schedule.lower_bound}, is above its {schedule.mbs_channels} channels")
    if not len(channels):
        return
    if channels.min() < 0:
        raise ScheduleError(f"client {clients[int(channels.argmin())]} is not served")

    local = np.flatnonzero(channels < len(instance.femtocaches))
    for allowed, reason in (
        (instance.covers[channels[local], local], "is out of the range of {femtocache}"),
        (instance.caches[channels[local], instance.wants[local]], "wants {file}, which {femtocache} does not cache"),
    ):
        if not allowed.all():
            client = local[allowed.argmin()]
            femtocache, file = instance.femtocache_names[channels[client]], files[instance.wants[client]]
            raise ScheduleError(f"client {clients[client]} " + reason.format(femtocache=femtocache, file=file))

    if channels.max() > len(instance.femtocaches) + len(channels):
        channels = np.unique(channels, return_inverse=True)[1]
    listener, lacking = first_undecodable(instance.wants, instance.has, channels.astype(np.int64))
    if listener >= 0:
        raise ScheduleError(
            f"client {clients[listener]} cannot decode {files[instance.wants[listener]]}: "
            f"its packet also holds {files[lacking]}, which the client lacks"
        )
