"""Small studies in real time and with D2D, and schedulers that behave in known ways."""

import numpy as np
import pandas as pd

from simulator import Schedule

LABEL = "_$x^$ </script><b>調"
REAL_TIME = {
    "lockstep": False,
    "epoch_length": "0.5 s",
    "epochs": 160,
    "library": {"files": 12, "file_size": "1 MB"},
    "macrocell": {"radius": 100, "max_channels": 2, "rate": "3 Mbit/s"},
    "femtocaches": {"count": 2, "radius": 50, "cache": 5, "rate": "5 Mbit/s"},
    "clients": {"count": 14, "initial_files": 4, "storage": 4},
    "requests": {"interval": "12 s", "queue": "unlimited"},
    "faults": {"erasure": 0.1},
}


def with_helpers(instance):
    """Helpers whose ranges do not meet each serve one client, and the MBS sends to each of the others alone."""
    helpers, taken = {}, np.zeros(len(instance.clients), bool)
    for helper in instance.helpers:
        near = instance.helper_reaches[helper] | (np.arange(len(taken)) == instance.helper_client[helper])
        if not (near & taken).any():
            helpers[helper], taken = np.flatnonzero(instance.helper_can_serve[helper])[:1], taken | near
    left = sorted(set(instance.clients).difference(*helpers.values()))
    femtocaches = {}
    for femtocache in instance.femtocaches:
        femtocaches[femtocache] = [client for client in left if instance.can_serve[femtocache, client]][:1]
        left = [client for client in left if client not in femtocaches[femtocache]]
    return Schedule.from_groups(instance, femtocaches, [[client] for client in left], helpers)


D2D = {"d2d": {"range": 45, "rate": "4 Mbit/s"}, "schedulers": [with_helpers]}
LOCKSTEP = {key: REAL_TIME[key] for key in ("library", "femtocaches", "clients")}
LOCKSTEP |= {"epochs": 6, "macrocell": {"radius": 100}}
IN_PIECES = {
    "epochs": 100,
    "library": {"files": 4, "file_size": "1 MB", "pieces": 12},
    "macrocell": {"radius": 100, "max_channels": 1, "rate": "1 Mbit/s"},
    "femtocaches": {"count": 1, "radius": 50, "cache": 2},
    "clients": {"count": 12, "initial_files": 2, "placement": "decentralised", "overhearing": "always"},
    "requests": {"probability": 0.1, "queue": 2},
    "faults": {"erasure": 0.2},
}


def faulty(folder):
    """A cell with every kind of fault, and with names that look like code."""
    rows = [
        (f"<b>{client}</b>$", f"</script><!--{(client * 3 + turn * (1 + client % 2)) % 7}", turn)
        for client in range(14)
        for turn in range(4 + client % 5)
    ]
    pd.DataFrame(rows, columns=["client", "file", "time"]).to_csv(folder / "trace.csv", index=False)
    return {
        "epochs": 8,
        "macrocell": {"radius": 100, "max_channels": 3, "deadline": "100 ms"},
        "femtocaches": {"count": 3, "radius": 70},
        "clients": {"storage": 3, "overhearing": True, "mobility": {"name": "random-waypoint", "speed": 15}},
        "requests": {"model": "trace", "path": str(folder / "trace.csv"), "epochs_by": "order"}
        | {column: column for column in ("client", "file", "time")},
        "faults": {"erasure": 0.15, "report_loss": 0.25, "outage": 0.1},
        "schedulers": ["onc-broadcast", {"name": "no-fc", "label": LABEL}],
        "sweep": {"femtocaches.cache": [3, 5]},
    }


def on_air(sent, time):
    """In the epoch that starts at this time and lasts half a second."""
    return sent[(sent["start_time"] < time + 0.5) & (sent["end_time"] > time)]
