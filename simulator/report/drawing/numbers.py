"""The numbers that a figure draws, kept with its axes so that they can be had as a table."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

_LEAST_VARIATION = 0.02
_KEPT = "_femtosim_numbers"


def keep_numbers(ax: Axes, table: pd.DataFrame) -> None:
    vars(ax).setdefault(_KEPT, []).append(table)


def figure_data(drawn: Figure | Axes) -> pd.DataFrame:
    """The numbers that the plot functions drew on these axes, or on all of a figure's: a row for each point."""
    axes = [drawn] if isinstance(drawn, Axes) else drawn.axes
    tables = [table for ax in axes for table in vars(ax).get(_KEPT, ())]
    return pd.concat(tables, ignore_index=True) if tables else pd.DataFrame()


def is_flat(numbers: pd.DataFrame, column: str, curves: str) -> bool:
    """Whether no curve rises or falls visibly. The column `curves` tells them apart."""
    if column not in numbers:
        return True
    values = numbers.groupby(curves, sort=False)[column]
    return not (values.max() - values.min() > _LEAST_VARIATION * numbers[column].abs().max()).any()
