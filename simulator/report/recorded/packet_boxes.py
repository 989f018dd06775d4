"""Packets as boxes in the timeline's lanes. Each function returns its entries for the legend."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import PolyCollection
from matplotlib.colors import LogNorm, to_hex
from matplotlib.patches import Patch
from matplotlib.ticker import LogLocator, MaxNLocator

from simulator.report.drawing.legends import add_colour_bar, inches_of, width_of
from simulator.report.drawing.style import INK, XOR, Style, ink_on, literal, marker_size, small
from simulator.report.recorded.lanes import Lanes
from simulator.report.recorded.shown import MOST_VECTOR_SHAPES

_LEAST_OUTLINED_INCHES = 0.025


def draw_packets(
    ax: Axes, sent: pd.DataFrame, lanes: Lanes, shades: list[str], unit: str, *, outlined: bool
) -> list[Artist]:
    """Shaded by how many of the `unit` they XOR, and `outlined` where a white gap would read as idle time."""
    faces = [shades[min(len(files), len(shades)) - 1] for files in sent["files"]]
    (_draw_outlined if outlined else _draw_tiles)(ax, sent, lanes, faces)
    kinds = (f"1 {unit}", "XOR of 2", "XOR of 3 or more")
    return [Patch(color=shade, label=kind) for shade, kind in zip(shades, kinds, strict=True)]


def draw_rated_packets(ax: Axes, sent: pd.DataFrame, lanes: Lanes) -> list[Artist]:
    """Each at its true length, and the darker the slower. A rate is also written out where it fits."""
    left, right, rates = sent["start_time"].to_numpy(), sent["end_time"].to_numpy(), sent["rate"].to_numpy() / 1e6
    scale = ScalarMappable(LogNorm(rates.min() / 1.2, rates.max() * 1.2), "viridis")
    faces = scale.to_rgba(rates)
    _draw_boxes(ax, left, right, lanes, 0.08, facecolors=faces, edgecolors=INK, linewidths=0.25)
    ticks = LogLocator(subs=(1, 2, 5)) if rates.max() > 3 * rates.min() else MaxNLocator(4)
    add_colour_bar(ax, scale, "Rate (Mbit/s)", ticks=ticks, format="{x:g}").minorticks_off()
    middles, widths = _in_view(ax, left, right)
    for place in np.flatnonzero(lanes.fit_text & (widths > 1.5 * inches_of("00.0"))):
        _write(ax, middles[place], lanes.middles[place], f"{rates[place]:.3g}", faces[place], "center_baseline")
    coded, dot = sent["files_in_packet"].to_numpy() > 1, Style(INK, "o", "").line(markerfacecolor="white")
    dot |= {"markersize": marker_size(0.7), "markeredgewidth": 0.5, "clip_on": False, "label": "XOR of 2 or more"}
    starts = left[coded].clip(*ax.get_xlim())
    return [*ax.plot(starts, lanes.middles[coded], rasterized=len(sent) > MOST_VECTOR_SHAPES, zorder=2.1, **dot)]


def _draw_tiles(ax: Axes, sent: pd.DataFrame, lanes: Lanes, faces: list[str]) -> None:
    span, left = np.ptp(ax.get_xlim()), sent["start_time"].to_numpy()
    right = np.maximum(sent["end_time"].to_numpy(), left + span / 500)  # a short packet in a long epoch must show
    narrowest, rows = (right - left).min() / span, lanes.count / lanes.heights.min()
    gaps = rows <= 130 and narrowest > 1 / 150
    edge = min(1.5, 5 * width_of(ax) / max(rows, 1 / narrowest)) if gaps else 0
    _draw_boxes(ax, left, right, lanes, 0, facecolors=faces, edgecolors="white", linewidths=edge, antialiaseds=gaps)
    if lanes.fit_text.all() and (room := int(narrowest * width_of(ax) / inches_of("n"))) >= 12:
        for x, y, files, face in zip((left + right) / 2, lanes.middles, sent["files"], faces, strict=True):
            _write(ax, x, y, literal(XOR.join(files), room), face)


def _draw_outlined(ax: Axes, sent: pd.DataFrame, lanes: Lanes, faces: list[str]) -> None:
    left, right = sent["start_time"].to_numpy(), sent["end_time"].to_numpy()
    middles, widths = _in_view(ax, left, right)
    # Where boxes are tiny, dark outlines would be all that shows.
    edges = np.where(np.minimum(widths, lanes.inches) > _LEAST_OUTLINED_INCHES, INK, np.array(faces, str)).tolist()
    _draw_boxes(ax, left, right, lanes, 0.08, facecolors=faces, edgecolors=edges, linewidths=0.25)
    for place in np.flatnonzero(lanes.fit_text & (widths > inches_of("nnn"))):
        if 1.3 * inches_of(text := literal(XOR.join(sent["files"].iloc[place]))) < widths[place]:
            _write(ax, middles[place], lanes.middles[place], text, faces[place])


def _in_view(ax: Axes, left: np.ndarray, right: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The middle of each packet's part within the window, and that part's width in inches."""
    left, right = left.clip(*ax.get_xlim()), right.clip(*ax.get_xlim())
    return (left + right) / 2, (right - left) / np.ptp(ax.get_xlim()) * width_of(ax)


def _draw_boxes(ax: Axes, left: np.ndarray, right: np.ndarray, lanes: Lanes, margin: float, **look: Any) -> None:
    bottom, top = (lanes.bottoms + share * lanes.heights for share in (margin, 1 - margin))
    corners = np.array([[left, bottom], [right, bottom], [right, top], [left, top]]).transpose(2, 0, 1)
    ax.add_collection(PolyCollection(list(corners), rasterized=len(left) > MOST_VECTOR_SHAPES, **look), autolim=False)


def _write(ax: Axes, x: float, y: float, text: str, face: Any, align: str = "center") -> None:
    ax.text(x, y, text, ha="center", va=align, fontsize=small(), color=ink_on(to_hex(face)))
