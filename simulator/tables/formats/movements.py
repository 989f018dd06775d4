"""Plans of movements, as ns-2 reads them and BonnMotion writes them. Each becomes a table of node, time, x and y."""

import math
import re
from collections import defaultdict
from dataclasses import replace
from statistics import median_low

import numpy as np

from simulator.tables.arrow import pa
from simulator.tables.formats.source import PADDING, Source
from simulator.tables.layout import COMMENT, Layout, Oddities, TableParts, shown

_NODE = r"\\?\$node_\((?P<node>[^()\s]+)\)"
NS2_MARK = rf"(?m:^[ \t]*(\$ns_? +at +\S+ +\"? *)?{_NODE} +set)"
_NUMBER = r"[-+]?(?:\d{1,12}(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d{1,2})?"
_ORDER = re.compile(
    rf'(?:\$ns_?\s+at\s+(?P<time>{_NUMBER})\s+"\s*)?{_NODE}\s+(?:set\s+(?P<axis>[XYZ])_\s+(?P<value>{_NUMBER})|'
    rf'setdest\s+(?P<x>{_NUMBER})\s+(?P<y>{_NUMBER})\s+(?P<speed>{_NUMBER}))\s*(?(time)")\s*;?\s*(#.*)?'
)
_WAYPOINTS = re.compile(rf"{_NUMBER}(?:[ \t]+{_NUMBER})++")
_SETDEST = re.compile(rf"# nodes: \d+, |\$ns_ at (?P<time>{_NUMBER})")  # its header, or its timed lines for $god_
_MAX_SECONDS = 1e8
_CRAWL = 0.5  # m/s

Fix = tuple[float, float, float, int]
"""Seconds, x, y, and the line that it follows from."""
Order = tuple[float, int, re.Match]
"""Seconds, which are -1 for a line without a time; the line's number; and its parts."""


def read_ns2(source: Source) -> Layout:
    orders: dict[str, list[Order]] = defaultdict(list)
    oddities, setdest_times = Oddities(), []
    for number, line in source.lines():
        if order := _ORDER.fullmatch(line := line.strip(PADDING)):
            if float(order["time"] or 0) < 0 or float(order["speed"] or 0) < 0:
                raise source.form.error("a time or a speed is below 0; correct it", number)
            orders[order["node"]].append((float(order["time"] or -1), number, order))
        elif line.startswith("#") or "$god_" in line:
            oddities.add(COMMENT if line[0] == "#" else "skipped {:,} line(s) for ns-2's $god_", [number])
            if sign := _SETDEST.match(line):
                setdest_times.append(float(sign["time"] or 0))
        elif line:
            advice = 'write one such as $ns_ at 5.0 "$node_(0) setdest 50.0 20.0 1.5", or delete it'
            raise source.form.error(f"{shown(line)} is not a line of an ns-2 movement file; {advice}", number)
    starts = {node: _start(source, node, given) for node, given in orders.items()}
    if not setdest_times and (tracks := _of_sumo(orders, starts)):
        note = "this is read as SUMO's ns-2 export: each line says where a vehicle is, and it is absent at other times"
        return _layout(source, tracks, None, [note, *oddities.notes()])
    tracks = {node: _follow(starts[node], sorted(given)) for node, given in orders.items()}
    times = {time for given in orders.values() for time, _, _ in given if time >= 0}
    end, until = _end(list(tracks.values()), times, setdest_times)
    note = f"this is read as an ns-2 movement file, whose nodes stay until {until}"
    return _layout(source, tracks, end, [note, *oddities.notes()])


def _end(tracks: list[list[Fix]], times: set[float], setdest_times: list[float]) -> tuple[float, str]:
    """When an ns-2 file with orders at these times ends, and that in words.

    A generator gives no orders after the end of its run, but lets the last legs reach beyond it, some by hours.
    """
    if not (moving := sorted((fixes for fixes in tracks if fixes[-1][0]), key=lambda fixes: fixes[-1][0])):
        return 0, ""
    stops, last_order = [fixes[-1][0] for fixes in moving], max([0, *times, *setdest_times])
    (left, *origin, _), (end, *goal, _) = moving[-1][-2:]
    crawls_on = math.dist(origin, goal) < _CRAWL * (end - left) and median_low(stops) <= 2 * last_order < end / 2
    rest = f", though the last would stop at {end:,.0f} s; add a later order to go on"
    if (setdest_times or crawls_on) and last_order > min(times, default=0):
        return last_order, "its last order" + rest * (end > last_order)
    return (stops[0], "the first has stopped" + rest) if setdest_times else (end, "the last has stopped")


def _start(source: Source, node: str, orders: list[Order]) -> Fix:
    start = {order["axis"]: float(order["value"]) for time, _, order in sorted(orders) if time <= 0 and order["axis"]}
    if not {"X", "Y"} <= start.keys():
        raise source.form.error(f"node {node} has no start; add $node_({node}) set X_ and set Y_", orders[0][1])
    return 0, start["X"], start["Y"], orders[0][1]


def _of_sumo(orders: dict[str, list[Order]], starts: dict[str, Fix]) -> dict[str, list[Fix]]:
    """The tracks, if SUMO's traceExporter wrote them: it sends each vehicle to where it is, first to its start.

    Its orders come at a fixed period, and lie no further apart than a vehicle can go in that.
    """
    tracks, fastest = {}, 0.0
    for node, given in orders.items():
        timed = [each for each in sorted(given) if each[0] >= 0]
        if not timed or not all(re.search(r"\.\d\d", order["speed"] or "") for _, _, order in timed):
            return {}
        tracks[node] = [(time, float(order["x"]), float(order["y"]), line) for time, line, order in timed]
        if tracks[node][0][1:3] != starts[node][1:3]:
            return {}
        fastest = max(fastest, *(float(order["speed"]) for _, _, order in timed))
    steps = np.concatenate([np.empty((0, 4)), *(np.diff(fixes, axis=0) for fixes in tracks.values())])
    seconds, metres = steps[:, 0], np.hypot(steps[:, 1], steps[:, 2])
    usual = np.isclose(seconds, median_low(seconds.tolist() or [0])) & (metres <= 2 * fastest * seconds)
    return tracks if usual.sum() > 0.75 * len(usual) else {}


def _follow(start: Fix, orders: list[Order]) -> list[Fix]:
    """A node's fixes, if it obeys as in ns-2."""
    fixes, velocity = [start], [0.0, 0.0]
    for time, line, order in orders:
        if order["axis"] == "Z" or (order["axis"] and time <= 0):
            continue
        time, (arrival, *goal, _) = max(time, 0), fixes[-1]
        _end_at(fixes, time, line)
        _, x, y, _ = fixes[-1]
        if order["axis"]:
            here = (float(order["value"]), y) if order["axis"] == "X" else (x, float(order["value"]))
            fixes.append((time, *here, line))
            # On a move, each axis keeps its speed until it is at the goal. One that is beyond is put back at once.
            waits = [max((end - at) / v, 1e-9) if v else 0 for at, end, v in zip(here, goal, velocity, strict=True)]
            for wait in sorted(filter(None, waits)) if arrival > time else ():
                x, y = (np.interp(wait, [0, waits[i]], [here[i], goal[i]]) if waits[i] else here[i] for i in (0, 1))
                fixes.append((time + wait, x, y, line))
        elif speed := float(order["speed"]):
            east, north = float(order["x"]), float(order["y"])
            seconds = math.dist((x, y), (east, north)) / speed
            velocity = [(east - x) / seconds, (north - y) / seconds] if seconds else [0.0, 0.0]
            fixes.append((time + seconds, east, north, line))
    return fixes


def _end_at(fixes: list[Fix], time: float, line: int) -> None:
    """Makes a track end at that time, by cutting it short or by standing still."""
    ahead = None
    while fixes[-1][0] > time:
        ahead = fixes.pop()
    then, x, y, _ = fixes[-1]
    if ahead:
        share = (time - then) / (ahead[0] - then)
        x, y = x + share * (ahead[1] - x), y + share * (ahead[2] - y)
    fixes.append((time, x, y, line))


def is_bonnmotion(top: list[str]) -> bool:
    """Whether the lines are numbers alone, and no table: of unlike lengths, or all from time 0."""
    lines = [line.strip(PADDING) for line in top if line.strip() and line[0] != "#"]
    counts = {len(line.split()) for line in lines}
    if max(counts, default=0) < 6 or not all(map(_WAYPOINTS.fullmatch, lines)):
        return False
    return len(counts) > 1 or not any(float(line.split()[0]) for line in lines)


def read_bonnmotion(source: Source) -> Layout:
    """A line for each node, of `t x y t x y ...`. After the line `#3D`, each waypoint has a height too."""
    tracks: dict[str, list[Fix]] = {}
    width = 3
    for number, line in source.lines():
        if (line := line.strip(PADDING)) == "#3D":
            width = 4
        elif line and line[0] != "#":
            values = [float(each) for each in line.split()] if _WAYPOINTS.fullmatch(line) else [0]
            if len(values) % width or values[::width] != sorted(values[::width]):
                problem = f"this is not a BonnMotion node's waypoints, in order of time and each of {width} numbers"
                advice = "add a first line #3D if they have heights, or set time, id, x and y if this is a table"
                raise source.form.error(f"{problem}; {advice}", number)
            waypoints = zip(values[::width], values[1::width], values[2::width], strict=True)
            tracks[str(len(tracks))] = [(*waypoint, number) for waypoint in waypoints]
    # BonnMotion starts all nodes together, and leaves out a last pause. Other programs' nodes come and go.
    stay = len({fixes[0][0] for fixes in tracks.values()}) == 1
    note = "this is read as BonnMotion's movements" + ", whose nodes stay until the last waypoint of all" * stay
    return _layout(source, tracks, max(each[-1][0] for each in tracks.values()) if stay else None, [note])


def _layout(source: Source, tracks: dict[str, list[Fix]], end: float | None, notes: list[str]) -> Layout:
    """If there is an `end`, every node stays until then."""
    if end is not None:
        for fixes in tracks.values():
            _end_at(fixes, end, fixes[-1][3])
    rows = np.array([fix for fixes in tracks.values() for fix in fixes], float).reshape(-1, 4)
    if not rows[:, 0].any():
        raise source.form.error("no node moves; for positions alone, give clients.layout a table of x and y")
    if rows[:, 0].max() > _MAX_SECONDS:
        raise source.form.error(f"this leads beyond {_MAX_SECONDS:,.0f} s", int(rows[rows[:, 0].argmax(), 3]))
    nodes = pa.array([node for node, fixes in tracks.items() for _ in fixes])
    cells = [nodes, *(pa.array(rows[:, at]).cast(pa.string()) for at in range(3))]

    def read(columns: list[int], _: Oddities) -> TableParts:
        yield [cells[column] for column in columns], rows[:, 3].astype(np.int32)

    form, notes = replace(source.form, decimal="point"), source.notes + notes
    return Layout(form, ["node", "time", "x", "y"], read, notes, units={1: "s"}, is_plan=True)
