"""Has sets that stay packed, a bit for each file, until somebody reads them."""

from typing import Any

import numpy as np

PACKED = "_packed_has"
"""Where such an instance keeps them."""


class UnpackedWhenRead:
    """Stands in for the `has` of an instance that was made without one. In a large library that is most of it."""

    def __get__(self, instance: Any, kind: type) -> np.ndarray:
        if instance is None or PACKED not in vars(instance):
            raise AttributeError("has")  # which also tells `dataclass` that the field has no default
        has = np.unpackbits(vars(instance)[PACKED], axis=1, count=len(instance.file_names)).view(bool)
        has.setflags(write=False)
        vars(instance)["has"] = has
        return has
