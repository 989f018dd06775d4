"""Standard output: the closing table, a schedule, and the lists of schedulers, models and examples."""

import math
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

if TYPE_CHECKING:
    from simulator.coding import Schedule
    from simulator.results.results import Results

_MOST_ROWS = 60


def print_table(headings: Sequence[str], rows: Iterable[Sequence[object]], title: str = "") -> None:
    """Cells are plain text, whatever they hold, and are wrapped but never cut."""
    table = Table(
        box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False, title=title, title_justify="left", title_style="bold"
    )
    for heading in headings:
        table.add_column(Text(heading), overflow="fold")
    for row in rows:
        table.add_row(*(Text(str(cell)) for cell in row))
    console = Console()
    console.width = console.width if console.is_terminal else 160
    with console.capture() as captured:
        console.print(table)
    print("\n".join(line.rstrip() for line in captured.get().splitlines()), end="\n\n")


def _estimate(row: dict[str, Any], measure: str, form: str) -> str:
    value, low, high = row[measure], row[f"{measure}_ci_low"], row[f"{measure}_ci_high"]
    if math.isnan(value):
        return "-"
    return f"{value:{form}}" + ("" if math.isnan(low) else f" [{low:{form}}, {high:{form}}]")


def print_summary(results: "Results") -> None:
    keys = [*results.swept, "scheduler", "runs"]
    rows = [
        [*(row[key] for key in keys), _estimate(row, "mbs_channels", ".2f"), _estimate(row, "offloading_gain", ".1%")]
        for row in results.summary.head(_MOST_ROWS).to_dict("records")
    ]
    print_table([*keys, "MBS channels", "offloading gain"], rows)
    if len(results.summary) > _MOST_ROWS:
        print(f"{len(results.summary) - _MOST_ROWS} more rows are in summary.csv.")
    with_intervals = results.summary["runs"].max() > 1
    print(
        "Means per epoch" + (", with 95% intervals." if with_intervals else "; intervals need 2 replications or more.")
    )


def print_schedule(schedule: "Schedule", scheduler: str) -> None:
    rows = [
        (sent["sender"], " xor ".join(sent["files"]), ", ".join(sent["clients"]))
        for sent in schedule.to_dict()["transmissions"]
    ]
    print_table(["sender", "packet", "clients"], rows)
    remarks = [f"scheme {schedule.scheme}"] if schedule.scheme else []
    if schedule.lower_bound is not None:
        remarks.append(f"lower bound {schedule.lower_bound}")
    if schedule.proven is not None:
        remarks.append("proven" if schedule.proven else "not proven")
    print(
        f"{scheduler}: {counted(schedule.mbs_channels, 'MBS channel')}"
        + (f" ({', '.join(remarks)})" if remarks else "")
    )


def print_models() -> None:
    from simulator.choices.choice import summary_of
    from simulator.scenario.schema import KINDS

    for kind in KINDS:
        rows = [
            (name, summary_of(function), ", ".join(kind.describe_options(function)))
            for name, function in kind.registry.items()
        ]
        print_table([kind.registry.kind, "what it does", "options"], rows)
    print("In place of any name, mine.py:function chooses a function of your own.")


def print_examples() -> None:
    from simulator.scenario.shipped import shipped_files

    def first_line(text: str) -> str:
        return text.partition("\n")[0].strip('#" ')

    print_table(
        ["example", "what it is"],
        ((name, first_line(path.read_text(encoding="utf-8"))) for name, path in shipped_files().items()),
    )
    print("Copy one with: femtosim example quickstart > quickstart.yaml")


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
