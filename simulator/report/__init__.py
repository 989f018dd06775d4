"""Figures and the offline page, from stored results only. Plot functions take and return matplotlib axes."""

from simulator.report.drawing.canvas import figure_bytes, new_figure
from simulator.report.drawing.numbers import figure_data
from simulator.report.drawing.style import scheduler_style, scheduler_styles
from simulator.report.page.render import render_report
from simulator.report.plots.epochs import (
    plot_backhaul,
    plot_channels_against_side_info,
    plot_coded_share,
    plot_latency,
    plot_mbs_channels,
    plot_measure,
    plot_offloading_gain,
    plot_queue,
    plot_side_info,
)
from simulator.report.plots.fairness import plot_fairness
from simulator.report.plots.graphs import draw_conflict_graph, export_graph, save_graph_figure
from simulator.report.plots.sweeps import plot_sweep
from simulator.report.plots.waits import plot_waits
from simulator.report.recorded.cell_map import plot_cell_map
from simulator.report.recorded.has_sets import plot_has_sets
from simulator.report.recorded.timeline import plot_timeline

__all__ = [
    "draw_conflict_graph",
    "export_graph",
    "figure_bytes",
    "figure_data",
    "new_figure",
    "plot_backhaul",
    "plot_cell_map",
    "plot_channels_against_side_info",
    "plot_coded_share",
    "plot_fairness",
    "plot_has_sets",
    "plot_latency",
    "plot_mbs_channels",
    "plot_measure",
    "plot_offloading_gain",
    "plot_queue",
    "plot_side_info",
    "plot_sweep",
    "plot_timeline",
    "plot_waits",
    "render_report",
    "save_graph_figure",
    "scheduler_style",
    "scheduler_styles",
]
