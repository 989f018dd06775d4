"""Between the content of an instance file, which has names, and an instance's arrays."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from simulator.coding.links import NOMINAL, Links
from simulator.coding.neighbours import Neighbours

Entries = Mapping[str, Mapping[str, Any]]
"""A section of the file: each client's or femtocache's keys, by its name."""


def read_content(content: Mapping[str, Any]) -> dict[str, Any]:
    """An Instance's fields. A client that wants nothing is not one of its clients, but may be a helper."""
    everyone, femtocaches = content["clients"], content.get("femtocaches", {})
    clients = {name: client for name, client in everyone.items() if "wants" in client}
    files, asks = _numbers(_files_named(content)), np.array([name in clients for name in everyone], bool)
    has = _matrix([client.get("has", ()) for client in everyone.values()], files)
    covers = _matrix([each.get("covers", everyone) for each in femtocaches.values()], _numbers(everyone))
    d2d = content.get("d2d", False)
    return {
        "wants": np.array([files[client["wants"]] for client in clients.values()], np.int64),
        "has": has[asks],
        "caches": _matrix([each.get("has", ()) for each in femtocaches.values()], files),
        "covers": covers[:, asks],
        "client_names": list(clients),
        "file_names": list(files),
        "femtocache_names": list(femtocaches),
        "links": _read_links(content, clients),
        "neighbours": None if d2d is False else _read_neighbours(d2d, everyone, clients, has),
    }


def _files_named(content: Mapping[str, Any]) -> Iterator[str]:
    """Every mention of a file, from the top of the instance file down."""
    for section in (name for name in content if name in ("clients", "femtocaches")):
        for entry in content[section].values():
            for key, value in entry.items():
                yield from {"has": value, "wants": [value]}.get(key, ())


def _numbers(names: Iterable[str]) -> dict[str, int]:
    return {name: number for number, name in enumerate(dict.fromkeys(names))}


def _matrix(sets: Sequence[Iterable[str]], columns: Mapping[str, int]) -> np.ndarray:
    """A row of booleans for each set of names."""
    matrix = np.zeros((len(sets), len(columns)), bool)
    for row, names in zip(matrix, sets, strict=True):
        row[[columns[name] for name in names]] = True
    return matrix


def _read_links(content: Mapping[str, Any], clients: Entries) -> Links:
    if "file_size" not in content and not any("rate" in client for client in clients.values()):
        return NOMINAL
    rates = np.array([client.get("rate", NOMINAL.rates) for client in clients.values()], float)
    return Links(float(content.get("file_size", NOMINAL.file_size)), rates)


def _read_neighbours(d2d: Any, everyone: Entries, clients: Entries, has: np.ndarray) -> Neighbours:
    numbers = _numbers(clients)
    pairs = [
        (sender, numbers[listener])
        for sender, (name, client) in enumerate(everyone.items())
        for listener in dict.fromkeys(client.get("reaches", ()))
        if listener in numbers and listener != name
    ]
    sender, listener = np.array(pairs, np.int64).reshape(-1, 2).T
    return Neighbours(
        names=list(everyone),
        numbers=np.arange(len(everyone)),
        packed_has=np.packbits(has, axis=1),
        client=np.array([numbers.get(name, -1) for name in everyone], np.int64),
        sender=sender,
        listener=listener,
        rate=np.full(len(pairs), NOMINAL.femtocache_rates),
        shared=not isinstance(d2d, Mapping) or d2d.get("channel", "shared") == "shared",
    )


def write_content(instance: Any) -> dict[str, Any]:
    """An Instance's file. Idle neighbours come after the clients that ask."""
    files, names = np.array(instance.file_names, object), np.array(instance.client_names, object)
    femtocaches = {
        name: {"has": files[cached].tolist(), "covers": names[covered].tolist()}
        for name, cached, covered in zip(instance.femtocache_names, instance.caches, instance.covers, strict=True)
    }
    clients = {
        name: {"wants": files[wanted], "has": files[held].tolist()}
        for name, wanted, held in zip(instance.client_names, instance.wants, instance.has, strict=True)
    }
    top: dict[str, Any] = {}
    if instance.has_rates:
        top["file_size"] = instance.file_size
        for client, rate in zip(clients.values(), instance.rates.tolist(), strict=True):
            client["rate"] = rate
    if neighbours := instance.neighbours:
        top["d2d"] = {"channel": "shared" if neighbours.shared else "own"}
        for sender, listener in sorted(zip(neighbours.sender.tolist(), neighbours.listener.tolist(), strict=True)):
            if (name := neighbours.names[sender]) not in clients:
                held = np.unpackbits(neighbours.packed_has[sender], count=len(files))
                clients[name] = {"has": files[held.view(bool)].tolist()}
            clients[name].setdefault("reaches", []).append(names[listener])
    return top | {"femtocaches": femtocaches, "clients": clients}
