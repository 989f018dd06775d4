"""Standard output: the closing table, a schedule, and the lists of schedulers and models."""

import math
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd
    from rich.console import Console

    from simulator.coding import Schedule
    from simulator.measures.measure import Measure
    from simulator.results.results import Results

_MOST_ROWS = 60
_MOST_ROWS_OF_ALL_MEASURES = 12
"""With more, further tables would push the answer off the screen."""
_HEADINGS = {
    "mbs_channels": "MBS channels",
    "mbs_airtime": "MBS airtime (s)",
    "airtime_per_file": "airtime per file (s)",
    "served_fc": "served by FCs",
    "served_mbs": "served by the MBS",
    "fc_channels": "FC channels",
    "wait": "wait (epochs)",
    "latency": "latency (s)",
    "latency_p95": "latency p95 (s)",
    "throughput": "throughput (requests/s)",
    "mbs_busy": "MBS channels on the air",
    "served_d2d": "served by helpers",
    "d2d_channels": "helpers' packets",
    "helper_load_max": "busiest helper's packets",
    "completion_time": "completion time (s)",
    "completion_epochs": "completion (epochs)",
    "mbs_load": "MBS load",
    "airtime_left_out": "airtime left out (s)",
}


def _console() -> "Console":
    from rich.console import Console

    console = Console()
    console.width = console.width if console.is_terminal else 160
    return console


def print_table(headings: Sequence[str], rows: Iterable[Sequence[object]], title: str = "") -> None:
    """Cells are plain text, whatever they hold, and are wrapped but never cut."""
    from rich import box
    from rich.table import Table
    from rich.text import Text

    table = Table(
        box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False, title=title, title_justify="left", title_style="bold"
    )
    for heading in headings:
        table.add_column(Text(heading), overflow="fold")
    for row in rows:
        table.add_row(*(Text(str(cell)) for cell in row))
    console = _console()
    with console.capture() as captured:
        console.print(table)
    print("\n".join(line.rstrip() for line in captured.get().splitlines()), end="\n\n")


def _estimate(interval: Iterable[float], measure: "Measure", sign: str = "") -> str:
    value, low, high = map(measure.shown, interval)
    if math.isnan(value):
        return "-"
    has_two_decimals = abs(value) >= 1 or measure.name in ("mbs_channels", "wait")
    form = sign + ("z.1f" if measure.is_share else "z.2f" if has_two_decimals else "z#.3g")
    unit = "%" if measure.is_share and not sign else ""  # a difference of shares is in points
    return f"{value:{form}}{unit}" + ("" if math.isnan(low) else f" [{low:{form}}{unit}, {high:{form}}{unit}]")


def _columns(results: "Results", table: "pd.DataFrame", measures: list[str]) -> dict[str, list]:
    from simulator.measures.sample import interval_columns

    return {
        _HEADINGS.get(name, name.replace("_", " ")): [
            _estimate(interval, results.measures[name]) for interval in table[interval_columns([name])].to_numpy(float)
        ]
        for name in measures
    }


def _print_to_fit(keys: "pd.DataFrame", columns: dict[str, list]) -> None:
    """As several tables, each with the `keys`, where one would be too wide for its intervals. CPU gets none alone."""
    leading = {key: values.tolist() for key, values in keys.items()}
    widths = {name: 3 + max(len(str(cell)) for cell in [name, *cells]) for name, cells in (leading | columns).items()}
    room, tables = _console().width + 3, [list[str]()]
    for name in columns:
        if tables[-1] and sum(widths[each] for each in [*leading, *tables[-1], name]) > room:
            tables.append([])
        tables[-1].append(name)
    for names in (each for each in tables if each != ["CPU"]):
        print_table([*leading, *names], zip(*leading.values(), *(columns[name] for name in names), strict=True))


def print_summary(results: "Results") -> None:
    from simulator.results import highlights
    from simulator.results.ranking import standings
    from simulator.results.remarks import remarks
    from simulator.results.verdict import verdict

    keys, rows, runs = [*results.swept, "scheduler"], results.summary.head(_MOST_ROWS), results.summary["runs"]
    groups = highlights.measure_groups(results)
    (first, *beside), *others = shown = groups if len(rows) <= _MOST_ROWS_OF_ALL_MEASURES else groups[:1]
    columns, (heading, cells) = _columns(results, rows, [first]), standings(results)
    if cells:
        found = (cells.get(row, "") for row in range(len(rows)))
        columns[heading + " (points)" * results.measures[first].is_share] = [
            cell if isinstance(cell, str) else _estimate(cell, results.measures[first], "+") for cell in found
        ]
    tables = [columns | _columns(results, rows, beside), *(_columns(results, rows, names) for names in others)]
    if any(times := highlights.cpu_times(results)[:_MOST_ROWS]):
        tables[-1]["CPU"] = times
    print(verdict(results), end="\n\n")
    for place, columns in enumerate(tables):
        _print_to_fit(rows[keys + ["runs"] * (not place and runs.nunique() > 1)], columns)
    for table, names in highlights.class_groups(results):
        _print_to_fit(table[[*keys, "class"]].head(_MOST_ROWS), _columns(results, table.head(_MOST_ROWS), names))
    if len(results.summary) > _MOST_ROWS:
        print(f"{len(results.summary) - _MOST_ROWS} more rows are in summary.csv.")
    if shown != groups:
        print("More measures are on the page, and in summary.csv.")
    means = f"Means of {counted(runs.max(), 'run')}" if runs.nunique() == 1 else "Means"
    intervals = ", with 95% intervals." if runs.max() > 1 else "; intervals need 2 replications or more."
    print(f"{means} after any warm-up, counts per epoch{intervals}" + " Differences are paired." * bool(cells))
    for remark in remarks(results, [name for group in shown for name in group]):
        print(remark)


def print_schedule(schedule: "Schedule", scheduler: str) -> None:
    rows = [
        (
            sent["sender"] + " (helper)" * (sent.get("kind") == "client"),
            " xor ".join(sent["files"]),
            ", ".join(sent["clients"]),
        )
        for sent in schedule.to_dict()["transmissions"]
    ]
    print_table(["sender", "packet", "clients"], rows)
    remarks = [f"scheme {schedule.scheme}"] if schedule.scheme else []
    if schedule.lower_bound is not None:
        remarks.append(f"lower bound {schedule.lower_bound}")
    if schedule.instance.has_rates:
        remarks.append(f"{schedule.mbs_airtime:.4g} s of airtime")
    if schedule.airtime_bound is not None:
        remarks.append(f"lower bound {schedule.airtime_bound:.4g} s")
    if schedule.proven is not None:
        remarks.append("proven" if schedule.proven else "not proven")
    print(
        f"{scheduler}: {counted(schedule.mbs_channels, 'MBS channel')}"
        + (f" ({', '.join(remarks)})" if remarks else "")
    )


def print_models() -> None:
    from simulator.choices.choice import summary_of
    from simulator.scenario.kinds import KINDS

    for kind in KINDS:
        rows = [
            (name, summary_of(function), ", ".join(kind.describe_options(function)))
            for name, function in kind.registry.items()
        ]
        print_table([kind.registry.kind, "what it does", "options"], rows)
    print("In place of any name, mine.py:function chooses a function of your own.")


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
