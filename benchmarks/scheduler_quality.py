"""How near `tabu` comes to the optimum, and what `optimal` proves."""

from collections.abc import Iterator
from statistics import mean

from benchmarks.measure import (
    Row,
    duration,
    fresh_instance,
    print_table,
    reference_content,
    reference_rows,
    search_until,
    solve,
    timed,
)
from simulator.coding import Instance
from simulator.schedulers import SCHEDULERS

DRAWS = 200
LARGER_BUDGET = 10_000_000
SEEDS = range(3)


def fresh_draws() -> Iterator[Row]:
    instances = [fresh_instance(seed) for seed in range(DRAWS)]
    schedules = {name: [solve(each, name, seed) for seed, each in enumerate(instances)] for name in SCHEDULERS}
    optimum = mean(schedule.lower_bound for schedule in schedules["optimal"])
    for name, found in schedules.items():
        channels = mean(schedule.mbs_channels for schedule in found)
        excess = channels / optimum - 1
        row = Row(f"`{name}`, {DRAWS} draws, U=150, 100 m", f"{channels:.2f} channels, {excess:.2%} above the optimum")
        if found[0].proven is not None:
            row = row._replace(measured=f"{row.measured}; {sum(schedule.proven for schedule in found)} proven")
        yield row


def reference_instances() -> Iterator[Row]:
    reached, proved = [], []
    for row in reference_rows():
        instance, best = Instance.from_dict(reference_content(row["instance"])), int(row["best"])
        for seed in SEEDS:
            schedule, seconds = timed(search_until, instance, best, LARGER_BUDGET, seed)
            reached.append((schedule.mbs_channels <= best, seconds))
        if row["proven_optimal"] == "yes":
            schedule, seconds = timed(solve, instance, "optimal")
            proved.append((schedule.lower_bound == schedule.mbs_channels == best, seconds))
    for what, outcomes in (
        (f"`tabu` reaches `best` of expected.csv within {LARGER_BUDGET:,} moves, {len(SEEDS)} seeds a row", reached),
        ("`optimal` proves the proven rows of expected.csv", proved),
    ):
        successes, times = zip(*outcomes, strict=True)
        yield Row(what, f"{sum(successes)} of {len(outcomes)}; slowest {duration(max(times))}")


def growing_side_information() -> Iterator[Row]:
    for held in (0, 20, 30, 40, 50, 60, 70, 80, 90, 99):
        instance = fresh_instance(0, held=held)
        schedule, seconds = timed(solve, instance, "optimal")
        others = ", ".join(f"`{name}` {solve(instance, name).mbs_channels}" for name in ("tabu", "onc-broadcast"))
        measured = f"channels {schedule.mbs_channels}, bound {schedule.lower_bound}, CPU {duration(seconds)}; {others}"
        yield Row(f"`optimal`, one draw, {held} files held", measured)


def main() -> None:
    print_table(
        "Scheduler quality",
        (row for part in (fresh_draws, reference_instances, growing_side_information) for row in part()),
    )


if __name__ == "__main__":
    main()
