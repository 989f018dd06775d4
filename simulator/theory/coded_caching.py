"""Maddah-Ali and Niesen's loads: the files' worth that one sender sends when every client asks for a file."""

from math import expm1, floor, log1p
from numbers import Real

from simulator.errors import InputError
from simulator.theory.checks import check_count


def uncoded_load(*, files: int, clients: int, memory: float) -> float:
    """The worst load without coding, if all clients hold the same `memory / files` of every file."""
    _check(files, clients, memory)
    return min(clients, files) * (1 - memory / files)


def centralised_load(*, files: int, clients: int, memory: float) -> float:
    """The worst load with the centralised placement of arXiv 1209.5807, where each client holds `memory` files' worth.

    A load is the files' worth that one sender sends when every client asks for a file.

    If each piece is at a whole number t of the K clients, it is (K - t) / (t + 1), or the uncoded load if that is less.
    Otherwise it is the lower convex envelope of those points, which splitting each file between two of them attains.
    """
    _check(files, clients, memory)

    def corner(copies: int) -> float:
        return (clients - copies) * min(1 / (copies + 1), files / clients)

    copies = clients * memory / files
    below = min(floor(copies), clients - 1)
    # With fewer files than clients the first corners lie on a line, and a chord from no memory passes under them.
    chords = [(below, below + 1), *((0, above) for above in range(below + 1, clients + 1))]
    return min(corner(low) + (corner(high) - corner(low)) * (copies - low) / (high - low) for low, high in chords)


def decentralised_load(*, files: int, clients: int, memory: float) -> float:
    """The worst load with the random placement of arXiv 1301.5848, as the pieces of a file become infinitely many.

    With q = `memory / files` and K clients it is (1 - q) (1 - (1 - q)^K) / q, or the uncoded load if that is less.
    """
    uncoded, share = uncoded_load(files=files, clients=clients, memory=memory), memory / files
    if share in (0, 1):
        return uncoded
    return min(uncoded, (1 - share) * -expm1(clients * log1p(-share)) / share)


def _check(files: int, clients: int, memory: float) -> None:
    check_count("files", files)
    check_count("clients", clients)
    if not (isinstance(memory, Real) and 0 <= memory <= files):
        raise InputError(f"memory is {memory!r}, but must be from 0 to the {files} files")
