"""Draw each classic experiment beside its known result, and print both: python docs/draw_classics.py [NAME ...]"""

from collections.abc import Callable

import numpy as np
import pandas as pd
from drawing import draw_named, run, save
from matplotlib.axes import Axes

from simulator import report, theory
from simulator.measures.statistics import mean_interval, ratio_interval

ZIPF = np.arange(1, 101) ** -0.8


def new_axes(xlabel: str, ylabel: str) -> Axes:
    ax = report.new_figure(1, 1, size=(7, 3.6)).axes[0]
    ax.set(xlabel=xlabel, ylabel=ylabel)
    return ax


def compare(
    ax: Axes, x: pd.Series, rows: pd.DataFrame, measure: str, label: str, marker: str, formula: Callable | None = None
) -> None:
    """Points with their 95% intervals, and the formula as a line of the same colour."""
    mean, low, high = (rows[measure + end].to_numpy() for end in ("", "_ci_low", "_ci_high"))
    colour = f"C{len(ax.containers)}"
    ax.errorbar(x, mean, (mean - low, high - mean), fmt=marker, markersize=4, color=colour, label=label)
    table = pd.DataFrame({"x": x, "ours": mean, "low": low, "high": high})
    if formula:
        places = np.arange(x.min(), x.max() + 1) if x.dtype == int else np.linspace(x.min(), x.max(), 40)
        ax.plot(places, [formula(each) for each in places], color=colour, linewidth=1, label=f"{label}: formula")
        table["formula"] = [formula(each) for each in x]
    print(label, table.round(3).to_string(index=False), sep="\n")


def finish(ax: Axes, name: str, legend_at: str = "best") -> None:
    ax.set_ylim(bottom=0)
    ax.legend(frameon=False, fontsize="small", loc=legend_at)
    save(ax.figure, name)


def femtocaching() -> None:
    def formula(held: Callable) -> Callable:
        return lambda cache: theory.nearby_hit_ratio(ZIPF, held(cache), caches=32, reach=100, cell_radius=350)

    summary, ax = run("femtocaching").summary, new_axes("Files in each femtocache, of 100", "Hit ratio")
    for placement, marker, known in (
        ("greedy", "o", None),
        ("most-popular", "s", formula(lambda cache: np.arange(100) < cache)),
        ("random", "v", formula(lambda cache: cache / 100)),
    ):
        rows = summary[summary["femtocaches.placement"] == placement]
        compare(ax, rows["femtocaches.cache"], rows, "hit_ratio", placement, marker, known)
    finish(ax, "femtocaching")


def lru() -> None:
    rows, ax = run("lru").summary, new_axes("Files in each client's cache, of 100", "Local hit ratio")
    sizes = rows["clients.storage"]
    compare(ax, sizes, rows, "local_hit_ratio", "lru", "o", lambda size: theory.lru_hit_ratio(ZIPF, size))
    finish(ax, "lru")


def on_demand() -> None:
    rows, ax = run("on-demand").summary, new_axes("Bits fetched per bit delivered", "Hit ratio")
    labels = rows["femtocaches"].str.replace("=", ": ")
    for (label, row), marker in zip(rows.groupby(labels, sort=False), "vsdoP^", strict=True):
        compare(ax, row.fetch_load, row, "hit_ratio", label, marker)
    finish(ax, "on-demand", "lower right")


def on_demand_coded() -> None:
    """Only a table: the share of the MBS's channels that each way to fill the femtocaches saves."""
    coded = {"clients.storage": 30, "clients.initial_files": 30, "schedulers": [{"name": "tabu", "moves": 1000}]}
    coded |= {"replications": 8, "epochs": 300, "warmup": 200}
    for variant, changes in (
        ("steady", {}),
        ("light", {"requests.probability": 0.2, "epochs": 1000, "warmup": 700}),
        ("drift", {"requests": {"model": "drift", "exponent": 0.8, "new_files": 1}}),
    ):
        results = run("on-demand", coded | changes, variant)
        alone = run("on-demand", coded | changes | {"sweep": {"femtocaches.count": [0]}}, f"{variant}-alone")
        without, *each = (
            rows[rows.epoch >= of.warmup()].groupby("replication").mbs_channels.mean()
            for of in (alone, results)
            for rows in (of.at_point(of.epochs, point) for point in range(len(of.points)))
        )
        saved, low, _ = np.transpose([ratio_interval(without - channels, without) for channels in each])
        table = (
            results.summary[["hit_ratio", "fetch_load"]]
            .assign(saved=saved, margin=saved - low)
            .set_index(results.summary["femtocaches"])
        )
        against_random = [mean_interval((each[0] - channels) / without.mean()) for channels in each]
        print(variant, table.assign(over_random=np.round(against_random, 3).tolist()).round(3).to_string(), sep="\n")


def coded_caching() -> None:
    summary = run("coded-caching").summary.assign(load=lambda rows: 5 * rows.mbs_load)
    figure, memories = report.new_figure(1, 1, size=(7, 4.2)), np.linspace(0, 5, 101)
    ax = figure.axes[0]
    for (scheduler, placement), formula, label, marker in (
        (("unicast", "centralised"), theory.uncoded_load, "uncoded", "v"),
        (("patient", "decentralised"), theory.decentralised_load, "decentralised", "s"),
        (("patient", "centralised"), theory.centralised_load, "centralised", "o"),
    ):
        rows = summary[(summary.scheduler == scheduler) & (summary["clients.placement"] == placement)]
        loads = [formula(files=5, clients=5, memory=memory) for memory in memories]
        colour = ax.plot(memories, loads, label=f"{label}, formula")[0].get_color()
        ax.plot(rows["clients.initial_files"], rows.load, marker, color=colour, label=f"{label}, {scheduler}")
    ax.set(xlabel="Memory of each client (files)", ylabel="Load (files sent)", xlim=(-0.1, 5), ylim=0)
    ax.legend(frameon=False, fontsize="small")
    save(figure, "coded-caching")
    print(summary[["clients.initial_files", "clients.placement", "scheduler", "load"]].round(3).to_string())
    many = {"replications": 1, "schedulers": "patient", "requests.patience": 10_000, "clients.initial_files": 2}
    finer = run("coded-caching", many | {"clients.placement": "decentralised", "sweep": {"library.pieces": [600]}})
    print("600 pieces", 5 * finer.summary.mbs_load.item())


def idnc() -> None:
    results = run("idnc", {"record": "all"})
    figure, erasures = report.new_figure(1, 1, size=(7, 4.2)), np.linspace(0, 0.4, 9)
    ax = report.plot_sweep(results, figure.axes[0], measure="completion_epochs")
    asked = results.requests.query("point == 0 and scheduler == 'idnc'")
    batches = [pd.crosstab(rows.client, rows.file) for _, rows in asked.groupby("replication")]
    for formula, label in (theory.uncoded_completion, "uncoded"), (theory.perfect_code_completion, "perfect code"):
        epochs = [np.mean([formula(wants, erasure) for wants in batches]) for erasure in erasures]
        ax.plot(erasures, epochs, color="grey", linewidth=0.8, zorder=0)
        ax.annotate(f"formula: {label}", (erasures[5], epochs[5]), (6, -10), textcoords="offset points", color="grey")
        print(label, np.round(epochs, 1))
    save(figure, "idnc")
    print(results.summary.pivot_table(["completion_epochs", "decoding_delay"], "scheduler", "faults.erasure").round(1))


def rate_aware() -> None:
    def unicast(penetration: float) -> float:
        return 150 * theory.unicast_airtime(snr_at_1_km=46 - 128.1 - penetration + 95)

    summary, ax = run("rate-aware").summary, new_axes("Penetration loss (dB)", "MBS airtime (s)")
    for (label, rows), marker in zip(summary.groupby("scheduler", sort=False), "vsdo", strict=True):
        known = unicast if label == "unicast" else None
        compare(ax, rows["radio.penetration"], rows, "mbs_airtime", label, marker, known)
    finish(ax, "rate-aware")


def d2d() -> None:
    def formula(held: float) -> float:
        return 150 * theory.nearby_hit_ratio(np.ones(100), held / 100, caches=149, reach=50, cell_radius=350)

    def could_be_helped(epoch) -> int:
        return epoch.instance.helper_can_serve.any(axis=0).sum()

    changes = {"d2d": True, "femtocaches.count": 0, "replications": 10, "measures": [could_be_helped]}
    rows, ax = run("d2d", changes).summary, new_axes("Files that each client holds, of 100", "Requests, of 150")
    held = rows["clients.initial_files"]
    compare(ax, held, rows, "could_be_helped", "a neighbour holds the file", "o", formula)
    compare(ax, held, rows, "served_d2d", "served by a neighbour, under tabu", "s")
    finish(ax, "d2d-hits")


def queue() -> None:
    def formula(load: float) -> float:
        return theory.queue_latency(load=load, airtime=1, channels=4)

    rows, ax = run("queue").summary, new_axes("Load (requests a second)", "Mean latency (s)")
    compare(ax, 360 / rows["requests.interval"], rows, "latency", "unicast", "o", formula)
    finish(ax, "queue")


if __name__ == "__main__":
    draw_named(femtocaching, lru, on_demand, on_demand_coded, coded_caching, idnc, rate_aware, d2d, queue)
