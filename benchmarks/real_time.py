"""Thin epochs: an M/D/c queue beside Ciw, and ten times the simulated time, also under overload."""

import logging
import tempfile
from collections.abc import Iterator

import ciw

import simulator
from benchmarks.measure import Row, duration, print_table, side_by_side, ten_times
from benchmarks.memory import in_fresh_process, peak_bytes

LOAD, CLIENTS = 0.8, 150
OVERLOAD = {
    "lockstep": False,
    "epoch_length": 0.25,
    "library": {"files": 5000},
    "macrocell": {"radius": 100, "max_channels": 2},
    "femtocaches": {"count": 4, "radius": 50},
    "clients": {"count": 20, "storage": 30, "initial_files": 30},
    "requests": {"interval": 2, "queue": "unlimited"},
    "d2d": {"range": 30},
    "backhaul": {"rate": 1e9},
}


def queue(channels: int, seconds: int, record: str = "none") -> dict:
    """Packets of 1 s, ten epochs each."""
    return {
        "lockstep": False,
        "epoch_length": "0.1 s",
        "epochs": f"{seconds} s",
        "record": record,
        "library": {"file_size": "100 Mbit"},
        "macrocell": {"max_channels": channels},
        "femtocaches": {"count": 0},
        "clients": {"count": CLIENTS, "storage": 0},
        "requests": {"interval": CLIENTS / (LOAD * channels), "queue": "unlimited"},
        "schedulers": ["unicast"],
    }


def against_ciw(channels: int) -> Row:
    seconds, served = 4000 // channels, {}

    def theirs(_: object) -> None:
        ciw.seed(0)
        network = ciw.create_network(
            arrival_distributions=[ciw.dists.Exponential(LOAD * channels)],
            service_distributions=[ciw.dists.Deterministic(1)],
            number_of_servers=[channels],
        )
        (simulation := ciw.Simulation(network)).simulate_until_max_time(seconds)
        served[theirs] = len(simulation.get_all_records())

    def ours(_: object) -> None:
        served[ours] = simulator.run(queue(channels, seconds)).epochs.served_mbs.sum()

    spent = side_by_side([theirs, ours], [None], rounds=5)
    other, own = spent[0] / served[theirs], spent[1] / served[ours]
    return Row(
        f"M/D/{channels}, per request", f"{own / other:.1f} times Ciw ({duration(own)} against {duration(other)})"
    )


def memory_of_run(seconds: int) -> tuple[int, int]:
    """The peak memory, and the bytes of the result rows once they are loaded."""
    with tempfile.TemporaryDirectory() as folder:
        results = simulator.run(queue(4, seconds), folder, report=False)
        return peak_bytes(), results.epochs.memory_usage(deep=True).sum()


def rows() -> Iterator[Row]:
    yield from map(against_ciw, (1, 4, 16))
    ratio = ten_times(lambda times: queue(4, 500 * times, "first"))
    yield Row("5,000 s against 500 s: time", f"{ratio:.1f} times")
    (long_peak, long_rows), (peak, size) = (in_fresh_process(memory_of_run, seconds) for seconds in (50_000, 5000))
    measured = f"{(long_peak - peak) / 1e6:.0f} MB more, for {(long_rows - size) / 1e6:.0f} MB more of result rows"
    yield Row("50,000 s against 5,000 s, `record: none`: peak memory", measured)
    ratio = ten_times(lambda times: OVERLOAD | {"epochs": 200 * times})
    yield Row("2,000 epochs of overload against 200: time", f"{ratio:.1f} times")


def main() -> None:
    logging.getLogger("femtosim").setLevel(logging.ERROR)
    print_table("Real time", rows())


if __name__ == "__main__":
    main()
