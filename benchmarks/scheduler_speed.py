"""The schedulers' speed: against the plain networkx baseline, as Has sets grow, and at 10,000 clients."""

import json
import math
import time
import tracemalloc
from collections.abc import Iterator

import simulator
from benchmarks import baseline
from benchmarks.measure import Row, duration, fresh_instance, print_table, side_by_side, solve
from simulator.coding import Instance

CITY = {"clients": 10_000, "femtocaches": 500, "files": 10_000}


def compared(seconds: float, plain: float) -> str:
    ratio = float(f"{plain / seconds:.3g}")
    return f"{ratio:,g} times the baseline's speed ({duration(seconds)} against {duration(plain)})"


def uncached(instance: Instance) -> Instance:
    """The instance without the conflict graph that an earlier call left on it."""
    for name in ("codable_bits", "servable_bits"):
        vars(instance).pop(name, None)
    return instance


def against_baseline(scheduler: str, radius: float, draws: int) -> Iterator[Row]:
    """Every call builds the conflict graph and checks its answer, from the baseline's names or from an instance."""
    instances = [fresh_instance(seed, radius=radius) for seed in range(draws)]
    plain, *ours = side_by_side(
        [
            lambda draw: baseline.gvs_ggc(draw[0]),
            lambda draw: simulator.solve(Instance.from_dict(draw[0]), scheduler),
            lambda draw: simulator.solve(uncached(draw[1]), scheduler),
        ],
        [(json.loads(json.dumps(instance.to_dict())), instance) for instance in instances],
        rounds=5,
    )
    what = f"`{scheduler}`, U=150, {'full coverage' if math.isinf(radius) else f'{radius} m'}"
    for source, seconds in zip(("sets of names", "an instance"), ours, strict=True):
        yield Row(f"{what}, from {source}", compared(seconds, plain))


def one_epoch(instance: Instance) -> None:
    """What a default run asks of the schedulers in each epoch."""
    solve(uncached(instance), "onc-broadcast")
    solve(instance, "no-fc")


def rows() -> Iterator[Row]:
    yield from against_baseline("gvs-ggc", 100, 100)
    yield from against_baseline("gvs-ggc", math.inf, 5)
    yield from against_baseline("tabu", 100, 50)
    yield from against_baseline("optimal", 100, 100)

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
