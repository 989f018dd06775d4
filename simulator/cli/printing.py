"""Standard output: the closing table, a schedule, and the lists of schedulers and models."""

import math
import textwrap
from collections.abc import Iterable, Sequence
from itertools import accumulate
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rich.console import Console

    from simulator.coding import Schedule
    from simulator.measures.measure import Measure
    from simulator.results.results import Results

_MOST_ROWS, _ALWAYS_BESIDE = 40, 2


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


def _estimates(rows: Iterable[Iterable[float]], measure: "Measure", paired: bool = False) -> list[str]:
    """Of a column of means with their limits, rounded as on the page. A difference of shares is in points."""
    from simulator.results.tables import column_digits

    shown = [list(map(measure.shown, row)) for row in rows]
    form, unit = f"{'+' * paired}z.{column_digits(shown, measure, paired)}f", "%" * (measure.is_share and not paired)
    texts = (["" if math.isnan(number) else f"{number:{form}}{unit}" for number in row] for row in shown)
    return [(value + f" [{low}, {high}]" * bool(low)) if value else "-" for value, low, high in texts]


def _summary_columns(results: "Results") -> tuple[dict[str, list[str]], list[int]]:
    """The closing table's columns, as many as fit, and the rows to show. A long sweep shows only who leads where."""
    from simulator.measures.sample import interval_columns
    from simulator.results import findings, highlights, ranking, tables
    from simulator.results.wording import with_unit

    summary, (first, *beside) = results.summary, map(results.measures.get, highlights.measure_groups(results)[0])
    assert first
    columns = {key: [with_unit(key, value, results.units) for value in summary[key]] for key in results.swept}
    columns["Scheduler"] = summary["scheduler"].tolist()
    columns |= {"Runs": [*map(str, summary["runs"])]} if summary["runs"].nunique() > 1 else {}
    columns[first.heading] = _estimates(summary[interval_columns([first.name])].to_numpy(), first)
    heading, standings = ranking.standings(results)
    gaps = {row: gap for row, gap in standings.items() if not isinstance(gap, str)}
    cells = standings | dict(zip(gaps, _estimates(gaps.values(), first, paired=True), strict=True))
    columns[heading.capitalize() + " (points)" * first.is_share] = [str(cells.get(row, "")) for row in summary.index]
    columns["Mark"] = findings.marks_of_rows(results)
    needed = sum(map(any, columns.values())) + min(len(beside), _ALWAYS_BESIDE)
    for measure in filter(None, beside):
        estimates = _estimates(summary[interval_columns([measure.name])].to_numpy(), measure)
        columns[measure.heading] = [each.partition(" ")[0] for each in estimates]  # there is no room for intervals
    columns["CPU"] = tables.cpu_times(results)
    columns = {_wrapped(name, cells): cells for name, cells in columns.items() if any(cells)}
    widths = (3 + max(map(len, [*name.splitlines(), *cells])) for name, cells in columns.items())
    needed = max(needed, sum(width <= _console().width + 3 for width in accumulate(widths)))
    rows = list(range(len(summary)))
    if len(rows) > _MOST_ROWS and standings:
        rows = sorted(entry.row for each in ranking.rankings(results) for entry in each.level or each.barred)
    return dict(list(columns.items())[:needed]), rows[:_MOST_ROWS]


def _wrapped(heading: str, cells: list[str]) -> str:
    return textwrap.fill(heading, max(10, *map(len, cells)), break_long_words=False)


def print_summary(results: "Results") -> None:
    """The answer, and one table."""
    from simulator.results.tables import found_table
    from simulator.results.verdict import verdict

    print(verdict(results), end="\n\n")
    if results.searched:
        print_table(*found_table(results)[:2])
        print("The brackets hold the values that the runs cannot rule out.")
        return
    (columns, rows), runs = _summary_columns(results), results.summary["runs"]
    print_table(list(columns), ([cells[row] for cells in columns.values()] for row in rows))
    if len(rows) < len(runs):
        print(f"The other {len(runs) - len(rows):,} rows are in summary.csv.")
    over = f"Over {counted(runs.max(), 'run')}" if runs.nunique() == 1 else "Over all runs"
    intervals = "brackets hold 95% intervals" if runs.max() > 1 else "intervals need 2 replications or more"
    print(f"{over}, after any warm-up, with counts per epoch; {intervals}.")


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
