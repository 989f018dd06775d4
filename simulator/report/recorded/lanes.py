"""The timeline's lanes: a band for each kind of sender. The MBS has a lane for each channel; others have one."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.font_manager import FontProperties
from matplotlib.ticker import MaxNLocator

from simulator.coding.instance import CLIENT, FEMTOCACHE, MBS
from simulator.report.drawing.style import FAINT, INK, literal, small
from simulator.report.recorded.history import History
from simulator.report.recorded.senders import senders_of

_MOST_LABELS = 26
_LEAST_BAND = 0.25


class Lanes:
    """Sets out and labels the top `share` of the axes. The MBS's channels count up from zero, and other senders down.

    Attributes:
        count: how many lanes there are.
        bottoms, heights: of each packet's lane, on the y axis.
        inches: about how high that lane is on paper.
        fit_text: whether a line of text fits in it.
        handles: entries for the legend.
    """

    def __init__(self, ax: Axes, history: History, sent: pd.DataFrame, share: float) -> None:
        recording, senders = history.recording, senders_of(history.recording, sent)
        # In real time, a channel that idles throughout the window is part of the picture.
        used = history.airings if history.real_time else sent[np.array([kind == MBS for kind, _ in senders], bool)]
        channels = int(used["channel"].to_numpy().max(initial=0 if history.real_time else -1)) + 1
        helpers = sorted({number for kind, number in senders if kind == CLIENT})
        bands = {
            MBS: {channel: f"MBS {channel}" for channel in reversed(range(channels))},
            FEMTOCACHE: dict(enumerate(recording.femtocache_names)),
            CLIENT: {number: recording.client_names[number] for number in helpers},
        }
        bands = {kind: names for kind, names in bands.items() if names}
        self.count = sum(sizes := [len(names) for names in bands.values()])
        # A few capped channels must not vanish beside many other senders.
        least = _LEAST_BAND * self.count if history.real_time or helpers else 0
        heights = dict(zip(bands, _lane_heights(sizes, least), strict=True))
        inches = share * ax.get_position(original=True).height * ax.figure.bbox.height / ax.figure.dpi
        lines = min(_MOST_LABELS, max(2, int(inches * 72 / FontProperties(size=small()).get_size_in_points() / 1.25)))

        ceiling = top = channels * heights.get(MBS, 0)
        bottoms, labels = {}, {}
        self.handles: list[Artist] = []
        for kind, names in bands.items():
            if top < ceiling:
                ax.axhline(top, color=INK, linewidth=0.8)
            height, step = heights[kind], _label_step(self.count / heights[kind], lines)
            for place, (number, name) in enumerate(names.items(), 1):
                bottoms[kind, number] = top - place * height
                if (number if kind == MBS else place) % step == 0:
                    labels[bottoms[kind, number] + height / 2] = literal(name, 16)
            if kind == CLIENT:
                ground = ax.axhspan(top - len(names) * height, top, color=FAINT, alpha=0.35, linewidth=0, zorder=0)
                ground.set_label("helpers' lanes")
                self.handles.append(ground)
            top -= len(names) * height
        ax.set_yticks(list(labels), list(labels.values()))
        ax.set_ylim(ceiling - self.count / share, ceiling)
        if share < 1:
            ax.spines["left"].set_bounds(top, ceiling)
            ax.yaxis.label.set_y(1 - share / 2)
        ax.grid(False)

        pairs = zip(senders, sent["channel"], strict=True)
        self.bottoms = np.array([bottoms[kind, lane if kind == MBS else number] for (kind, number), lane in pairs])
        self.heights = np.array([heights[kind] for kind, _ in senders])
        self.inches, self.fit_text = self.heights / self.count * inches, self.heights * lines >= self.count

    @property
    def middles(self) -> np.ndarray:
        return self.bottoms + self.heights / 2


def _lane_heights(sizes: Sequence[int], least: float) -> list[float]:
    """For bands of so many lanes. The mean is 1, and a band that would be lower than `least` is made so high."""
    large = [size for size in sizes if size >= least]
    rest = (sum(sizes) - least * (len(sizes) - len(large))) / sum(large)
    return [rest if size >= least else least / size for size in sizes]


def _label_step(lanes: float, lines: int) -> int:
    """The least of 1, 2, 5, 10, ... that keeps labels apart."""
    ticks = MaxNLocator(lines, integer=True, steps=[1, 2, 5, 10]).tick_values(0, lanes)
    return max(1, int(ticks[1] - ticks[0]))
