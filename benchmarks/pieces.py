"""Files in pieces: the large network with 10 and 100 pieces a file, against whole files."""

import logging
from collections.abc import Iterator
from functools import partial

import simulator
from benchmarks.measure import Row, duration, print_table, side_by_side, ten_times
from benchmarks.memory import in_fresh_process, peak_bytes

EPOCHS, CLIENTS, PIECES = 200, 150, (1, 10, 100)


def run(pieces: int, scheduler: str) -> None:
    """Every client gets a piece in every epoch, so each run sends the same number."""
    clients = {"count": CLIENTS, "initial_files": 30, "storage": 30, "eviction": "fifo"}
    simulator.run({"epochs": EPOCHS, "library": {"pieces": pieces}, "clients": clients, "schedulers": [scheduler]})


def peak_of(pieces: int) -> int:
    logging.getLogger("femtosim").setLevel(logging.ERROR)
    run(pieces, "onc-broadcast")
    return peak_bytes()


def batch(hundreds: int) -> dict:
    """Twenty clients each ask for one file."""
    return {
        "library": {"files": 20, "pieces": 100 * hundreds},
        "macrocell": {"radius": 100},
        "femtocaches": {"count": 4, "radius": 50},
        "clients": {"count": 20, "initial_files": 3},
        "requests": {"initial": 1, "probability": 0},
    }


def rows() -> Iterator[Row]:
    for scheduler in ("onc-broadcast", "max-weight"):
        whole, *cut = side_by_side([partial(run, pieces) for pieces in PIECES], [scheduler])
        for pieces, seconds in zip(PIECES[1:], cut, strict=True):
            measured = f"{seconds / whole:.1f} times a whole file ({duration(seconds / EPOCHS / CLIENTS)})"
            yield Row(f"`{scheduler}`, {pieces} pieces a file: for each piece delivered", measured)
    yield Row("A batch in 1,000 pieces a file, against 100", f"{ten_times(batch):.1f} times")
    whole, *cut = (in_fresh_process(peak_of, pieces) for pieces in PIECES)
    for pieces, peak in zip(PIECES[1:], cut, strict=True):
        yield Row(f"{pieces} pieces a file: peak memory", f"{peak / whole:.2f} times ({peak / 1e6:.0f} MB)")


def main() -> None:
    logging.getLogger("femtosim").setLevel(logging.ERROR)
    print_table("Pieces", rows())


if __name__ == "__main__":
    main()
