"""Draw the manual's figures from the shipped scenarios, and print the guide's tables: python docs/draw_figures.py"""

from pathlib import Path

from matplotlib.figure import Figure

import simulator
from simulator import report

ROOT = Path(__file__).parent.parent


def run(name: str) -> simulator.Results:
    return simulator.run(ROOT / f"scenarios/{name}.yaml", jobs=None)


def save(figure: Figure, name: str) -> None:
    (ROOT / f"docs/figures/{name}.png").write_bytes(report.figure_bytes(figure)["png"])


def growth() -> None:
    results = run("side-info-growth")
    figure = report.new_figure(1, 2, size=(10, 3.9))
    report.plot_channels_against_side_info(results, figure.axes[0])
    report.plot_offloading_gain(results, figure.axes[1], schedulers=["gvs-ggc", "onc-broadcast", "tabu"])
    save(figure, "side-info-growth")
    chosen = results.epochs.query("epoch in (0, 10, 25, 50, 75, 90)")
    print(chosen.pivot_table("mbs_channels", "scheduler", "epoch").round(1))


def sweep(name: str, *measures: str) -> None:
    results = run(name)
    figure = report.new_figure(1, len(measures), size=(10, 3.9))
    for ax, measure in zip(figure.axes, measures, strict=True):
        report.plot_sweep(results, ax, measure=measure)
    save(figure, name)
    print(results.summary[[*results.swept, "scheduler", *measures]].round(3).to_string())


def overview() -> None:
    results = run("large-network")
    figure = report.new_figure(1, 2, size=(10, 4.2))
    report.plot_cell_map(results, figure.axes[0], scheduler="tabu", epoch=30)
    report.plot_mbs_channels(results, figure.axes[1])
    save(figure, "overview")


if __name__ == "__main__":
    overview()
    growth()
    sweep("finite-storage", "mbs_channels", "offloading_gain")
    sweep("packet-loss", "channels_per_file", "wait")
