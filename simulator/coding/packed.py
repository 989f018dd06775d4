"""The instance that a run builds in every epoch."""

from functools import cached_property
from typing import Any

import numpy as np

from simulator.coding.instance import Instance, read_only

_PARTS = ("wants", "packed_has", "caches", "covers", "client_names", "file_names", "femtocache_names", "links")


class PackedInstance(Instance):
    """Its Has sets are unpacked only if a scheduler reads `has`. In a large library that is most of an instance."""

    @classmethod
    def unchecked(cls, *parts: Any) -> Instance:
        """From the constructor's arguments with `packed_has` for `has`, known to be sound, contiguous and of its types.

        The arrays become read-only. In an epoch with few requests, the checks would take longer than scheduling.
        """
        instance = object.__new__(cls)
        vars(instance).update(zip(_PARTS, parts, strict=True))
        for array in parts[:4]:
            array.setflags(False)
        return instance

    @cached_property
    def has(self) -> np.ndarray:  # type: ignore[override]
        return read_only(np.unpackbits(self.packed_has, axis=1, count=len(self.file_names)).view(bool), bool)
