"""The longer formulas by which the summary is taken from the columns of `epochs.csv`."""

from typing import Any

import numpy as np

from simulator.measures.measure import Columns


def served(columns: Columns) -> Any:
    return columns["served_fc"] + columns["served_mbs"] + columns.get("served_d2d", 0)  # formats 1 and 2 lack it


def packets(columns: Columns) -> Any:
    return columns["fc_channels"] + columns["mbs_channels"] + columns.get("d2d_channels", 0)


def ends_run(columns: Columns) -> np.ndarray:
    """Whether each row is the last of its run."""
    return np.diff(columns["epoch"], append=-1) != 1


def left_at_the_end(columns: Columns) -> Any:
    return (columns["pending"] + columns["backlog"]) * ends_run(columns)


def all_requests(columns: Columns) -> Any:
    """Each request counts where it ends, so those that were made in the warm-up and outlast it count too."""
    return served(columns) + columns["local_hits"] + columns["expired"] + left_at_the_end(columns)


def late_requests(columns: Columns) -> Any:
    """Those of `all_requests` that were late, even if they became so in the warm-up."""
    starts_run = np.roll(ends_run(columns), 1)
    return columns["late"] + columns["already_late"] * starts_run


def completion(columns: Columns, last_served: Any) -> tuple[Any, Any]:
    """In the last row of each run that leaves nobody waiting: when it served its last request, and 1."""
    complete = ends_run(columns) & (left_at_the_end(columns) == 0) & ~np.isnan(last_served)
    return np.where(complete, last_served, 0), complete
