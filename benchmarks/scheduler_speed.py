"""The schedulers' speed: against the plain networkx baseline, as Has sets grow, and at 10,000 clients."""

import dataclasses
import json
import math
import time
import tracemalloc
from collections.abc import Iterator
from operator import itemgetter

from benchmarks import baseline
from benchmarks.measure import Row, duration, fresh_instance, print_table, side_by_side, solve
from simulator.coding import Instance

CITY = {"clients": 10_000, "femtocaches": 500, "files": 10_000}


def compared(seconds: float, plain: float) -> str:
    return f"{plain / seconds:.3g} times the baseline's speed ({duration(seconds)} against {duration(plain)})"


def against_baseline(scheduler: str, radius: float, draws: int, speedup: float, target: str) -> Iterator[Row]:
    """Every call builds its instance anew, from the names that the baseline reads or else from arrays."""
    instances = [fresh_instance(seed, radius=radius) for seed in range(draws)]
    plain, from_names, from_arrays = side_by_side(
        [
            lambda draw: baseline.gvs_ggc(draw[0]),
            lambda draw: solve(Instance.from_dict(draw[0]), scheduler),
            lambda draw: solve(dataclasses.replace(draw[1]), scheduler),
        ],
        [(json.loads(json.dumps(instance.to_dict())), instance) for instance in instances],
        rounds=5,
    )
    what = f"`{scheduler}`, U=150, {'full coverage' if math.isinf(radius) else f'{radius} m'}"
    for source, seconds in (("sets of names", from_names), ("arrays", from_arrays)):
        yield Row(f"{what}, from {source}", compared(seconds, plain), target, plain / seconds >= speedup)


def look_ups_alone(draws: int) -> Row:
    """A ceiling for any reader of names in Python: one dictionary look-up for each file in a Has set, and no more."""
    contents = [json.loads(json.dumps(fresh_instance(seed).to_dict())) for seed in range(draws)]
    numbers = {name: number for number, name in enumerate(fresh_instance(0).file_names)}
    getters = [
        itemgetter(*(name for section in content.values() for entry in section.values() for name in entry["has"]))
        for content in contents
    ]
    plain, seconds = side_by_side(
        [lambda draw: baseline.gvs_ggc(contents[draw]), lambda draw: getters[draw](numbers)], range(draws)
    )
    return Row("Only looking up the names in the Has sets, U=150, 100 m", compared(seconds, plain))


def one_epoch(instance: Instance) -> None:
    """What a default run asks of the schedulers in each epoch."""
    uncached = dataclasses.replace(instance)
    solve(uncached, "onc-broadcast")
    solve(uncached, "no-fc")


def rows() -> Iterator[Row]:
    yield from against_baseline("gvs-ggc", 100, 100, 100, "100 times or more")
    yield look_ups_alone(100)
    yield from against_baseline("gvs-ggc", math.inf, 5, 200, "200 times or more")
    yield from against_baseline("tabu", 100, 50, 1, "1 or more")
    yield from against_baseline("optimal", 100, 100, 0.5, "0.5 or more")

    for held in (0, 10, 50, 99):
        (seconds,) = side_by_side([one_epoch], [fresh_instance(seed, held=held) for seed in range(200)])
        yield Row(f"`onc-broadcast` and `no-fc`, U=150, {held} files held", duration(seconds))
    for held in (10, 1000):
        instance = fresh_instance(0, held=held, **CITY)
        (seconds,) = side_by_side([one_epoch], [instance])
        tracemalloc.start()
        one_epoch(instance)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        what = f"10,000 clients, {held} files held"
        yield Row(f"`onc-broadcast` and `no-fc`, {what}", f"{duration(seconds)}, {peak / 1e6:.0f} MB")
        for scheduler in ("optimal", "onc-broadcast-exact"):
            start = time.perf_counter()
            schedule = solve(instance, scheduler, time_limit=5)
            outcome = f"{duration(time.perf_counter() - start)}, {'proven' if schedule.proven else 'not proven'}"
            yield Row(f"`{scheduler}` with a 5 s limit, {what}", outcome)


def main() -> None:
    print_table("Scheduler speed", rows())


if __name__ == "__main__":
    main()
