"""Small scenarios that combine all features at random. A new feature gets a line in `draw`."""

import random

BURSTS = {"name": "gilbert-elliott", "to_bad": 0.2, "to_good": 0.4}
CLIENT_CLASSES = [
    {"name": "phone", "share": 0.6, "storage": 4},
    {"name": "laptop", "share": 0.4, "requests": {"patience": 1}, "helps": False},
]
FEMTOCACHE_CLASSES = [{"name": "small", "share": 0.5, "rate": 3e7}, {"name": "large", "share": 0.5, "radius": 120}]
LATENESS = [
    {"macrocell.deadline": "100 ms", "faults.report_delay": "80 ms"},
    {"macrocell.deadline": "1 s", "faults.report_delay": "5 s"},
    {"macrocell.deadline": "5 ms"},
    {"macrocell.deadline": "1 s", "backhaul.rate": 200},
]
SCHEDULERS = [
    *("onc-broadcast", "separate", "broadcast", "unicast", "rate-greedy", "max-weight", "idnc"),
    {"name": "tabu", "moves": 50},
    {"name": "patient", "moves": 200},
]


def draw(seed, folder):
    """Changes to `cells.SMALL`. A trace and tracks are written to the folder."""
    changes, rng = _without_tracks(seed, folder), random.Random(-seed - 1)
    if rng.random() < 0.3:
        rows = ["time,id,x,y", "0,u0,0,0", *(f"{time},u0,0,0" for time in range(5, 70, 5))]  # one stays in the cell
        for client in range(1, 10):
            times = sorted(rng.sample(range(0, 60, 3), 6))
            places = [(0, 0), *((rng.randint(-130, 130), rng.randint(-130, 130)) for _ in times[1:])]
            rows += [f"{time},u{client},{x},{y}" for time, (x, y) in zip(times, rng.sample(places, 6), strict=True)]
        (path := folder / "tracks.csv").write_text("\n".join(rows))
        changes["clients.mobility"] = {"name": "file", "path": str(path), "max_gap": rng.choice([9, 99999])}
    if rng.random() < 0.3:
        changes["femtocaches.caching"] = rng.choice(["one", "all", "lazy"])
        changes["femtocaches.fetch_rate"] = rng.choice(["none", 5e7])
    return changes


def _without_tracks(seed, folder):
    rng = random.Random(seed)

    def one_of(*values):
        return rng.choice(values)

    def maybe(*values, otherwise="none"):
        return rng.choice(values) if rng.random() < 0.35 else otherwise

    queue = one_of(1, 3, "unlimited")
    changes = {
        "seed": seed,
        "epochs": 14,
        "warmup": one_of(0, 1, 5),
        "replications": 2,
        "record": "all",
        "epoch_length": maybe("4 s", otherwise=0),
        "schedulers": [one_of(*SCHEDULERS)],
        "library.files": 12,
        "clients.count": 10,
        "requests.queue": queue,
        "requests.patience": one_of(0, 1, 3),
        "requests.expire": maybe(True, otherwise=False),
        "requests.initial": maybe(1 if queue == 1 else 3, otherwise=0),
        "clients.layout": one_of("random", "clustered"),
        "clients.mobility": maybe({"speed": 20}),
        "clients.storage": maybe(5, 1, 0),
        "clients.eviction": one_of("lru", "lfu", "fifo", "random"),
        "clients.overhearing": maybe("decodable", "random"),
        "clients.classes": maybe(CLIENT_CLASSES),
        "femtocaches.count": one_of(4, 4, 1, 0),
        "femtocaches.placement": one_of("systematic", "random", "most-popular", "greedy"),
        "femtocaches.refresh": maybe(2),
        "femtocaches.rate": one_of(1e8, 1e7, 1e9),
        "femtocaches.classes": maybe(FEMTOCACHE_CLASSES),
        "macrocell.max_channels": one_of("none", "none", 2, 1, 0),
        "macrocell.popularity": one_of("known", "seen"),
        "macrocell.scheduling_time": maybe("30 ms", otherwise=0),
        "backhaul.latency": one_of("10 ms", "10 ms", 0),
        "faults.erasure": maybe(0.3, BURSTS),
        "faults.report_loss": maybe(0.3, BURSTS),
        "faults.outage": maybe(0.3, BURSTS),
        "radio": maybe(True, {"fading": "rayleigh"}, {"penetration": 55}),
        **maybe(*LATENESS, otherwise={}),
    }
    if rng.random() < 0.45:
        changes["d2d"] = {"range": one_of(50, 90), "channel": one_of("shared", "own"), "rate": one_of(1e8, 4e7)}
    if rng.random() < 0.45:
        changes |= {"lockstep": False, "epoch_length": one_of(0.6, 1, 1, 5), "epochs": 40}
    if rng.random() < 0.45:
        changes |= {"library.pieces": one_of(1, 2, 3), "library.sizes": one_of("equal", "log-normal")}
        changes |= {"clients.placement": one_of("popular", "decentralised"), "epochs": 2 * changes["epochs"]}
    if rng.random() < 0.3:
        changes |= {"clients.overhearing": "always", "clients.erasure": maybe(0.2)}
    if rng.random() < 0.25:
        rows = [f"u{row % 10},v{rng.randrange(12) if row > 11 else row},{rng.randrange(12)}" for row in range(70)]
        (path := folder / "trace.csv").write_text("\n".join(["user,item,time", *rows]))
        timed = maybe({"epochs_by": "time", "window": "1 s"}, otherwise={})
        return {"requests": {"model": "trace", "path": str(path), "time_unit": "s"} | timed} | changes
    probability = one_of(0, 0.6, 1) if changes["requests.initial"] else one_of(0.2, 0.6, 1)
    if rng.random() < 0.15:
        changes["requests.initial"], probability = "all", 0
    elif changes["requests.initial"] < 2 and rng.random() < 0.15:
        return {"requests": {"model": "distinct", "probability": probability}} | changes
    model = {"model": one_of("drift", "zipf", "uniform"), "probability": probability, "repeats": one_of(True, False)}
    return {"requests": model} | changes
