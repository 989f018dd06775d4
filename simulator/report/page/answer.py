"""The top of the page: the summary, the classes and the paired differences, as tables. The headline's comes first."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from simulator.measures.measure import Measure
from simulator.measures.sample import interval_columns
from simulator.report.drawing.style import curve_styles
from simulator.results import highlights
from simulator.results.findings import marks_of_rows
from simulator.results.headline import headline
from simulator.results.ranking import extreme, rankings, standings
from simulator.results.remarks import remarks
from simulator.results.results import Results
from simulator.results.rivals import SCHEDULER, compared_rows, naming_keys, rival_key, rivals, summary_rows
from simulator.results.rows import occurs, rows_of
from simulator.results.tables import Table as TextTable
from simulator.results.tables import column_digits, cpu_times, found_table, marks_of_differences
from simulator.results.wording import describe_values, key_label, key_title, shortened, value_in_words, with_unit

MOST_ROWS = 300
_MINUS = "\N{MINUS SIGN}"


class Cell(NamedTuple):
    """`bar` is the length of a bar beneath, in percent."""

    value: str
    interval: str = ""
    is_bold: bool = False
    bar: float = 0


class Head(NamedTuple):
    """What a row is of. Rows stand under the heading of their `group`, which is its swept values in words."""

    name: str
    colour: str
    group: str
    mark: str
    versus: "Head | None" = None


class Table(NamedTuple):
    """`corner` stands over the `heads`. Each of the `columns` is a heading, and a cell for each head."""

    corner: str
    heads: list[Head]
    columns: list[tuple[str, list[Cell]]]
    remarks: str = ""

    @property
    def groups(self) -> dict[str, list[int]]:
        """The numbers of each group's rows."""
        groups: dict[str, list[int]] = {}
        for row, head in enumerate(self.heads):
            groups.setdefault(head.group, []).append(row)
        return groups

    @property
    def widest(self) -> int:
        """The most characters in a mean. A column must have room for them, or the number would be broken."""
        return max(
            (len(cell.value) for _, cells in self.columns for cell in cells if cell.is_bold or cell.interval), default=0
        )


def _cells(numbers: np.ndarray, measure: Measure, runs: Sequence[int], paired: bool = False) -> list[Cell]:
    """Of a column of means with their limits."""
    shown = [[measure.shown(number) for number in row] for row in numbers.tolist()]
    cells, unit, digits = [], "%" * (measure.is_share and not paired), column_digits(shown, measure, paired)
    for row, count in zip(shown, runs, strict=True):
        value, *limits = (f"{x:{'+' * (paired and x != 0)}z,.{digits}f}".replace("-", _MINUS) for x in row)
        interval = "unbounded" * (count > 1) if math.isnan(row[1]) else " to ".join(limits)
        is_bold = not paired or row[1] > 0 or row[2] < 0
        cells.append(Cell("\N{EN DASH}") if math.isnan(row[0]) else Cell(value + unit, interval, is_bold))
    return cells


def _columns(
    results: Results, rows: pd.DataFrame, names: list[str], paired: bool = False
) -> list[tuple[str, list[Cell]]]:
    runs = rows["runs"].tolist() if "runs" in rows else [0] * len(rows)
    return [
        (
            measure.heading + " (points)" * (paired and measure.is_share),
            _cells(rows[interval_columns([measure.name])].to_numpy(float), measure, runs, paired),
        )
        for measure in (results.measures[name] for name in names if name in rows)
    ]


def _heads(results: Results) -> tuple[str, list[Head]]:
    """The corner, and a head for each row of the summary. A lone scheduler without rivals is named by the last key."""
    is_lone = len(results.schedulers) == 1 and results.swept and not naming_keys(results)
    key = results.swept[-1] if is_lone else rival_key(results)
    styles, heads = curve_styles(results, SCHEDULER if is_lone else key), []
    for row, (_, name, values), mark in zip(rows_of(results), rivals(results), marks_of_rows(results), strict=True):
        style = styles[row.scheduler if is_lone else results.points[row.point].get(key, row.scheduler)]
        name = value_in_words(key, values.pop(key)) if is_lone else name
        heads.append(Head(name, style.colour, shortened(describe_values(values, results.units), 400), mark))
    return " + ".join(key_label(each, results.units) for each in naming_keys(results) or [key]), heads


def summary_tables(results: Results) -> list[Table]:
    """The first also has bars, each row's standing, the schedulers' time and the runs."""
    (corner, heads), measure = _heads(results), headline(results)
    rows = results.summary.head(MOST_ROWS)
    tables = [
        Table(corner, heads[:MOST_ROWS], _columns(results, rows, names), " ".join(remarks(results, names)))
        for names in highlights.measure_groups(results)
    ]
    columns, values, runs = tables[0].columns, rows[measure.name], rows["runs"].tolist()
    if values.min() >= 0 and values.max() > 0:
        bars = (100 * values / values.max()).fillna(0).round(1)
        columns[0][1][:] = [cell._replace(bar=bar) for cell, bar in zip(columns[0][1], bars, strict=True)]
    heading, found = standings(results)
    if found:
        entries = [found.get(row, "") for row in rows.index]
        gaps = np.array([[math.nan] * 3 if isinstance(each, str) else each for each in entries])
        pairs = zip(entries, _cells(gaps, measure, runs, paired=True), strict=True)
        cells = [Cell(each, is_bold=each == "best") if isinstance(each, str) else cell for each, cell in pairs]
        columns.insert(1, (f"{heading.capitalize()}, paired{' (points)' * measure.is_share}", cells))
    if any(times := cpu_times(results)[:MOST_ROWS]):
        columns.append((f"CPU per {'decision' if results.in_real_time() else 'epoch'}", list(map(Cell, times))))
    columns.append(("Runs", [Cell(f"{count:,}") for count in runs]))
    return tables


def differences_tables(results: Results) -> list[Table]:
    """Of models, only those against `none` are shown, where that is one of them."""
    _, named = _heads(results)
    pairs = zip(compared_rows(results), marks_of_differences(results), strict=True)
    heads = dict(enumerate(named[one]._replace(versus=named[other], mark=mark) for (one, other), mark in pairs))
    against_none = compares_with_none(results)
    shown = [row for row, head in heads.items() if not against_none or (head.versus and head.versus.name == "none")]
    rows = results.differences.iloc[shown := shown[:MOST_ROWS]]
    groups = (_columns(results, rows, names, paired=True) for names in highlights.measure_groups(results) if shown)
    counts = "Pairs", [Cell(f"{count:,}") for count in rows["runs"]]
    return [Table("Pair", [heads[row] for row in shown], [*columns, counts]) for columns in groups if columns]


def class_tables(results: Results) -> list[Table]:
    (corner, heads), tables = _heads(results), []
    for every, names in highlights.class_groups(results):
        if len(rows := every.head(MOST_ROWS)):
            classes = "Class", [Cell(shortened(name, 60)) for name in rows["class"]]
            named = [heads[row] for row in summary_rows(results, rows)]
            tables.append(Table(corner, named, [classes, *_columns(results, rows, names)]))
    return tables


def compares_with_none(results: Results) -> bool:
    return bool(results.manifest.get("model_pairs")) and any(each.name == "none" for each in rivals(results))


def answer_table(results: Results) -> TextTable | None:
    """What `find` found; or who wins where, if the rivals meet more than once."""
    if results.searched:
        return found_table(results)
    found, named, marks, rows = rankings(results), rivals(results), marks_of_rows(results), []
    if not headline(results).better or len(found) < 2 or all(len(each.ranked + each.barred) < 2 for each in found):
        return None
    for ranking in found[:MOST_ROWS]:
        every, close = ranking.ranked + ranking.barred, ranking.leaders[len(ranking.level) :]
        values = named[every[0].row].values
        rows.append(
            [
                *(with_unit(key, value, results.units) for key, value in values.items()),
                *("; ".join(each.name for each in entries) for entries in (ranking.level, close)),
                "; ".join(f"{each.name} ({marks[each.row]})" for each in every if marks[each.row]),
            ]
        )
    keys = [key_title(key, results.units) for key in values]
    headings = [*keys, extreme(results).capitalize(), "Not clearly behind", "Marked"]
    kept = [place for place in range(len(headings)) if any(row[place] for row in rows)]
    return TextTable([headings[place] for place in kept], [[row[place] for place in kept] for row in rows], len(kept))


def summary_remarks(results: Results) -> Iterator[str]:
    """How to read the summary."""
    summary, warmups = results.summary, {series["warmup"] for series in results.manifest["series"]}
    if summary["runs"].max() > 1:
        yield "Ranges are 95% intervals across replications."
    else:
        yield "Intervals need two replications or more."
    if warmups != {0}:
        yield (
            f"The first {min(warmups):,} epochs are left out as warm-up."
            if len(warmups) == 1
            else "Warm-up epochs are left out."
        )
    if occurs(results, "auto"):
        yield f"The longest runs have {max(row.run_epochs for row in rows_of(results)):,} epochs."
    if len(results.schedulers) == 1 and results.swept:
        yield f"The scheduler is {shortened(results.schedulers[0], 60)}."
    if len(summary) > MOST_ROWS:
        yield f"{len(summary) - MOST_ROWS:,} more rows are in summary.csv."
