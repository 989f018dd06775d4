"""Draw figures from the shipped scenarios, and print their tables: python docs/draw_figures.py [NAME ...]"""

import numpy as np
import pandas as pd
from drawing import draw_named, run, save

import simulator
from simulator import report


def growth() -> None:
    results = run("side-info-growth")
    figure = report.new_figure(1, 2, size=(10, 3.9))
    report.plot_channels_against_side_info(results, figure.axes[0])
    report.plot_offloading_gain(results, figure.axes[1], schedulers=["gvs-ggc", "onc-broadcast", "tabu"])
    save(figure, "side-info-growth")
    chosen = results.epochs.query("epoch in (0, 10, 25, 50, 75, 90)")
    print(chosen.pivot_table("mbs_channels", "scheduler", "epoch").round(1))


def _loss() -> None:
    results, measures = run("packet-loss"), ("channels_per_file", "wait")
    figure = report.new_figure(1, len(measures), size=(10, 3.9))
    for ax, measure in zip(figure.axes, measures, strict=True):
        report.plot_sweep(results, ax, measure=measure)
    save(figure, "packet-loss")
    print(results.summary[[*results.swept, "scheduler", *measures]].round(3).to_string())


def capacity() -> None:
    results, figure = run("capacity"), report.new_figure(size=(8, 4.2))
    report.plot_sweep(results, figure.axes[0], measure="latency_p95")
    save(figure, "capacity")
    print(results.found, run("planning").found, sep="\n")


def overview() -> None:
    results = run("large-network")
    figure = report.new_figure(1, 2, size=(10, 4.2))
    report.plot_cell_map(results, figure.axes[0], scheduler="tabu", epoch=30)
    report.plot_mbs_channels(results, figure.axes[1])
    save(figure, "overview")


def patience() -> None:
    steady = run("patience")
    growing = run(
        "patience",
        {
            "clients.storage": "none",
            "clients.initial_files": 10,
            "epochs": 200,
            "warmup": 0,
            "schedulers": "patient",
            "sweep": {"requests.patience": [0, 1, 4]},
        },
    )
    figure = report.new_figure(1, 2, size=(10, 3.9))
    left, right = figure.axes
    report.plot_sweep(steady, left, measure="channels_per_file")
    rows = growing.epochs.query("epoch >= 10").assign(
        step=lambda rows: rows.epoch // 10, served=lambda rows: rows.served_fc + rows.served_mbs
    )
    shades = report.scheduler_style("patient").shades
    for (waiting, own), marker, shade in zip(rows.groupby("requests.patience"), "osd", shades, strict=True):
        means = own.groupby("step")[["side_info", "mbs_channels", "served"]].mean()
        right.plot(
            100 * means.side_info,
            means.mbs_channels / means.served,
            color=shade,
            marker=marker,
            markersize=4,
            label=f"patient, patience {waiting}",
        )
        print(waiting, np.interp([0.2, 0.4, 0.6], means.side_info, means.mbs_channels / means.served).round(3))
    right.set(xlabel="Side information (% of library)", ylabel="MBS channels per file delivered", ylim=0)
    right.legend(frameon=False, fontsize="small")
    save(figure, "patience")
    print(
        steady.summary[["requests.patience", "scheduler", "channels_per_file", "wait", "late_share"]]
        .round(3)
        .to_string()
    )


def radio() -> None:
    results = run("radio")
    figure = report.new_figure(1, 1, size=(7, 4.2))
    report.plot_sweep(results, figure.axes[0], measure="mbs_airtime")
    save(figure, "radio")
    print(results.at_point(results.summary, 1)[["scheduler", "mbs_channels", "mbs_airtime"]].round(1))


def storage_and_loss() -> None:
    results, figure = run("finite-storage"), report.new_figure(1, 2, size=(10, 3.9))
    report.plot_mbs_channels(results, figure.axes[0], curves="clients.storage", schedulers=["onc-broadcast"], smooth=5)
    report.plot_sweep(results, figure.axes[1], measure="mbs_channels")
    save(figure, "finite-storage")
    print(results.summary[["clients.storage", "scheduler", "mbs_channels", "offloading_gain"]].round(3).to_string())
    _loss()


def d2d() -> None:
    summary = run("d2d").summary
    figure = report.new_figure(1, 2, size=(10, 3.9), sharey=True)
    for ax, metres in zip(figure.axes, (50, 100), strict=True):
        for label, setting, marker in (
            ("No D2D", "none", "o"),
            ("One shared channel", f"range={metres}, channel=shared", "s"),
            ("A channel for each helper", f"range={metres}, channel=own", "d"),
        ):
            rows = summary[summary.d2d == setting]
            held = rows["clients.initial_files"]
            ax.plot(held, rows.mbs_channels, marker=marker, markersize=4, label=label)
            ax.fill_between(held, rows.mbs_channels_ci_low, rows.mbs_channels_ci_high, alpha=0.16, linewidth=0)
        ax.set(title=f"Range {metres} m", xlabel="Files that each client holds, of 100", ylim=0)
    figure.axes[0].set_ylabel("MBS channels")
    figure.axes[0].legend(frameon=False, fontsize="small")
    save(figure, "d2d")
    print(summary.pivot_table(["mbs_channels", "d2d_channels"], "clients.initial_files", "d2d").round(1).T.to_string())


def file_sizes() -> None:
    pieces, sigmas = [1, 2, 5, 10, 20], (0.5, 1, 1.5)
    keys = {"library.sizes.sigma": list(sigmas), "library.pieces": pieces}
    unlike = run("file-sizes", {"sweep": keys, "record": "all"})
    equal = run("file-sizes", {"library.sizes": "equal", "sweep": {"library.pieces": [1]}, "record": "all"})
    loads = unlike.summary.pivot_table("mbs_load", list(keys), "scheduler")
    asked = unlike.requests.query("scheduler == 'broadcast'")
    each_once = asked.drop_duplicates([*keys, "replication", "file"])
    unpadded = each_once.groupby(list(keys))["size"].sum() / asked.groupby(list(keys))["size"].sum()
    of_equal, styles = equal.summary.set_index("scheduler").mbs_load, report.scheduler_styles(["broadcast", "tabu"])
    figure = report.new_figure(1, 2, size=(10, 3.9))
    left, right = figure.axes
    for label, style in styles.items():
        left.plot(pieces, loads.loc[1, label], label=f"{label}, sigma 1", **style.line())
        left.axhline(of_equal[label], color=style.colour, linestyle=":", label=f"{label}, equal sizes")
    right.axhline(100 * (1 - of_equal.tabu / of_equal.broadcast), color="grey", linestyle=":", label="equal sizes")
    for sigma, marker in zip(sigmas, "osd", strict=True):
        saving = 100 * (1 - loads.tabu[sigma] / unpadded[sigma])
        (line,) = right.plot(pieces, saving, marker=marker, label=f"sigma {sigma:g}")
        padded = _padded_to_the_longest(equal, sigma)
        right.plot(0.5, 100 * (1 - padded.tabu / padded.broadcast), marker=marker, color=line.get_color(), mfc="none")
        print(sigma, "padded", round(1 - padded.tabu / padded.broadcast, 3), "in pieces", saving.round(1).tolist())
    left.set(xscale="log", ylabel="MBS bits per bit delivered", ylim=0)
    left.set_xticks(pieces, map(str, pieces))
    right.set(xscale="log", ylabel="What tabu saves over unpadded broadcast (%)")
    right.set_xticks([0.5, *pieces], ["none", *map(str, pieces)])
    for ax in figure.axes:
        ax.set_xlabel("Pieces in a file of the mean size")
        ax.minorticks_off()
        ax.legend(frameon=False, fontsize="small", loc="lower right", ncols=2)
    save(figure, "file-sizes")
    print(loads.round(3), of_equal.round(3), sep="\n")


def _padded_to_the_longest(results: simulator.Results, sigma: float) -> pd.Series:
    """Each scheduler's bits if its packets of whole files were as long as their longest file, over many draws."""
    sizes = pd.DataFrame(np.random.default_rng(0).lognormal(0, sigma, (100, 2000)), [f"f{n + 1}" for n in range(100)])
    sent = results.transmissions
    return sent.files.map(lambda files: sizes.loc[files].max().mean()).groupby(sent.scheduler).sum()


if __name__ == "__main__":
    draw_named(overview, growth, storage_and_loss, patience, radio, d2d, file_sizes, capacity)
