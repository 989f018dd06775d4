"""The axis of a swept key: numbers at their true values, and words beside them as categories."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import EngFormatter, FixedLocator, LogLocator, MaxNLocator, NullLocator

from simulator.report.drawing.legends import inches_of, width_of
from simulator.report.drawing.selection import spread
from simulator.report.drawing.style import MUTED, literal
from simulator.results.wording import is_number, value_in_words

_MOST_CATEGORY_TICKS, _MOST_OWN_TICKS = 12, 4
_UNORDERED = ("seed",)
LOAD = "offered load (requests/s)"


class SweepAxis:
    """`places` has each swept value's position. Words come after the `numbers`, beyond a break in the axis."""

    def __init__(self, key: str, values: list[Any]) -> None:
        self.key = key
        self.numbers = [] if key in _UNORDERED else sorted(filter(is_number, values))
        self.words = [value for value in values if value not in self.numbers]
        numbers = self.numbers or [-1]
        least, most = numbers[0], numbers[-1]
        self.is_log = 0 < 30 * least < most and bool(np.median(numbers) < most / 5)
        self.gap = (np.log(most / least) if self.is_log else most - least) / min(len(numbers), 4) or max(abs(most), 1)
        self.places = {number: float(number) for number in self.numbers}
        self.places |= {word: self._beyond(place + 1) for place, word in enumerate(self.words)}

    def _beyond(self, gaps: float) -> float:
        """The position so many gaps after the last number."""
        last = self.numbers[-1] if self.numbers else -1
        return float(last * np.exp(gaps * self.gap) if self.is_log else last + gaps * self.gap)

    def mark(self, ax: Axes) -> None:
        if self.is_log:
            ax.set_xscale("log")
        if len(self.numbers) > 1 and not self.words:
            if not self.is_log:
                are_few = len(self.numbers) <= _MOST_OWN_TICKS and all(each == round(each, 2) for each in self.numbers)
                ticks_at = FixedLocator(self.numbers) if are_few and self._are_apart() else self._linear_ticks(ax)
                ax.xaxis.set_major_locator(ticks_at)
            if self.numbers[-1] >= 1e5:
                ax.xaxis.set_major_formatter(EngFormatter())
            return
        ticks = {tick: EngFormatter()(tick) if tick >= 1e5 else f"{tick:g}" for tick in self._number_ticks(ax)}
        ticks |= {
            self.places[word]: literal(value_in_words(self.key, word), 28)
            for word in spread(self.words, _MOST_CATEGORY_TICKS)
        }
        crowded = max(map(inches_of, ticks.values())) * len(ticks) > 0.9 * width_of(ax)
        slant: dict[str, Any] = {"rotation": 25, "ha": "right", "rotation_mode": "anchor"} if crowded else {}
        ax.set_xticks(list(ticks), list(ticks.values()), **slant)
        ax.xaxis.set_minor_locator(NullLocator())
        if len(self.numbers) > 1:
            ax.set_xlim(right=self._beyond(len(self.words) + 0.4))
        else:
            ax.set_xlim(self._beyond(0.5 - len(self.numbers)), self._beyond(len(self.words) + 0.5))
        if self.numbers and self.words:
            ax.axvline(self._beyond(0.5), color=MUTED, linewidth=0.5, linestyle=(0, (2, 3)))

    def _linear_ticks(self, ax: Axes) -> MaxNLocator:
        whole = all(isinstance(number, int) for number in self.numbers)
        return MaxNLocator(7 if width_of(ax) > 2 else 4, integer=whole, steps=[1, 2, 5, 10])

    def _are_apart(self) -> bool:
        steps = np.diff(np.log(self.numbers) if self.is_log else self.numbers)
        return bool(steps.min() > steps.sum() / 7)

    def _number_ticks(self, ax: Axes) -> list[float]:
        """The swept numbers themselves, unless they would crowd each other."""
        if len(self.numbers) < 2 or self._are_apart():
            return self.numbers
        least, most = self.numbers[0], self.numbers[-1]
        ticks = (LogLocator(numticks=6) if self.is_log else self._linear_ticks(ax)).tick_values(least, most)
        return [tick for tick in ticks if least <= tick <= most]
