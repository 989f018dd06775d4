"""The airtime objective on the paper's large network with the radio on: python -m benchmarks.airtime"""

from collections.abc import Iterator
from statistics import mean

import simulator
from benchmarks.measure import Row, duration, print_table, side_by_side, solve, timed
from simulator.coding import Instance
from simulator.schedulers.problem import rank

SEED = 2  # The search's constants were chosen on seed 1.
DRAWS = {10: 40, 30: 12}
TIME_LIMIT = 60
BANDWIDTH = 10e6


def radio_instances(held: int, draws: int, seed: int) -> list[Instance]:
    """The first epoch of some replications."""
    scenario = {
        "seed": seed,
        "epochs": 1,
        "replications": draws,
        "record": "all",
        "schedulers": ["unicast"],
        "radio": True,
        "library": {"files": 100},
        "macrocell": {"radius": "350 m"},
        "femtocaches": {"count": 32, "radius": "100 m", "cache": 50, "layout": "grid", "placement": "systematic"},
        "clients": {"count": 150, "initial_files": held},
        "requests": {"model": "uniform"},
    }
    results = simulator.run(scenario)
    return [results.recording(replication=replication).epoch(0).instance for replication in range(draws)]


def rows(held: int) -> Iterator[Row]:
    instances = radio_instances(held, DRAWS[held], SEED)
    unit = 8 * instances[0].file_size / BANDWIDTH  # A file's airtime at 1 bit/s/Hz.
    solve(instances[0], "optimal", objective="airtime", time_limit=0.01)
    solved = [timed(solve, each, "optimal", objective="airtime", time_limit=TIME_LIMIT) for each in instances]
    optima, seconds = zip(*solved, strict=True)
    least = mean(schedule.mbs_airtime for schedule in optima)
    found = {f"`{name}`": [solve(each, name) for each in instances] for name in ("unicast", "no-fc", "onc-broadcast")}
    found |= {f"`{name}`": [solve(each, name) for each in instances] for name in ("rate-greedy", "tabu")}
    found["`tabu` on airtime"] = searched = [solve(each, "tabu", objective="airtime") for each in instances]
    found["`optimal` on airtime"] = list(optima)
    for name, schedules in found.items():
        airtime = mean(schedule.mbs_airtime for schedule in schedules)
        channels = mean(schedule.mbs_channels for schedule in schedules)
        stranded = mean(rank(schedule)[0] for schedule in schedules)
        yield Row(name, f"{airtime:.1f} s ({airtime / unit:.1f}), {channels:.1f} channels, {stranded:.2f} stranded")
    excess = mean(schedule.mbs_airtime for schedule in searched) / least - 1
    worst = max(ours.mbs_airtime / best.mbs_airtime - 1 for ours, best in zip(searched, optima, strict=True))
    measured = f"{excess:.2%}; worst draw {worst:.2%}"
    yield Row("`tabu` on airtime, above `optimal`", measured)
    usual, ours = side_by_side(
        [lambda each: solve(each, "tabu"), lambda each: solve(each, "tabu", objective="airtime")], instances[:10]
    )
    measured = f"{duration(ours)} against {duration(usual)}: {ours / usual:.1f} times"
    yield Row("`tabu` on airtime, time against channels", measured)
    proven = sum(bool(schedule.proven) for schedule in optima)
    measured = f"{proven} of {len(optima)}; mean {duration(mean(seconds))}, slowest {duration(max(seconds))}"
    yield Row("`optimal` on airtime, proven", measured)


def main() -> None:
    for held, draws in DRAWS.items():
        print_table(f"Airtime, {held} files held, {draws} draws (in brackets: in files at 1 bit/s/Hz)", rows(held))


if __name__ == "__main__":
    main()
