"""The numbers that a figure draws, kept with its axes so that they can be had as a table."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

LEAST_VARIATION = 0.02
_KEPT = "_femtosim_numbers"


def keep_numbers(ax: Axes, table: pd.DataFrame) -> None:
    vars(ax).setdefault(_KEPT, []).append(table)


def figure_data(drawn: Figure | Axes) -> pd.DataFrame:
    """The numbers that the plot functions drew on these axes, or on all of a figure's: a row for each point."""
    axes = [drawn] if isinstance(drawn, Axes) else drawn.axes
    tables = [table for ax in axes for table in vars(ax).get(_KEPT, ())]
    return pd.concat(tables, ignore_index=True) if tables else pd.DataFrame()


def is_flat(numbers: pd.DataFrame, column: str, curves: str = "scheduler") -> bool:
    """Whether no curve in a figure's numbers rises or falls visibly."""
    return numbers.empty or _agree(numbers[column], numbers[curves])


def is_alike(numbers: pd.DataFrame, column: str, curves: str = "scheduler") -> bool:
    """Whether there are several curves, and they coincide from end to end."""
    if numbers.empty or len(lengths := numbers[curves].value_counts()) == 1 or lengths.nunique() > 1:
        return False
    return _agree(numbers[column], numbers.groupby(curves).cumcount())


def _agree(values: pd.Series, within: pd.Series) -> bool:
    groups = values.groupby(within)
    return not (groups.max() - groups.min() > LEAST_VARIATION * values.abs().max()).any()
