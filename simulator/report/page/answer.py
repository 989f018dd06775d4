"""The top of the page: the summary and the paired differences, as tables. The headline's comes first."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import pandas as pd

from simulator.measures.measure import Measure
from simulator.measures.sample import interval_columns
from simulator.results import highlights
from simulator.results.findings import marks_of_rows
from simulator.results.headline import headline
from simulator.results.ranking import extreme, rankings, standings
from simulator.results.remarks import remarks
from simulator.results.results import Results
from simulator.results.rivals import SCHEDULER, Rival, compared_rows, rival_key, rivals
from simulator.results.rows import occurs, rows_of
from simulator.results.tables import Table as TextTable
from simulator.results.tables import cpu_times, found_table, marks_of_differences
from simulator.results.wording import describe_values, key_label, key_title, shortened, value_in_words, with_unit

MOST_ROWS = 300
_MOST_DIGITS = 6
_FINER = ("channels_per_file", "mbs_load", "throughput", "helper_load_max")
_MINUS = "\N{MINUS SIGN}"


class Estimate(NamedTuple):
    """A cell's text. `clear` is whether there is an interval and it excludes zero."""

    value: str
    interval: str
    clear: bool


class Table(NamedTuple):
    """Rows by the sweep point that they belong to, and how many more the stored table has.

    `standings` heads the column that ranks the rows by the first measure, if there is one. `rivals` heads their names.
    """

    measures: list[Measure]
    groups: dict[str, list[dict[str, Any]]]
    left_out: int
    remarks: str
    rivals: str = "Scheduler"
    standings: str = ""


def _estimate(row: dict[str, Any], measure: Measure, sign: str) -> Estimate:
    """With a further digit or more where a value would otherwise look like zero."""
    digits = 1 if measure.is_share else 3 if measure.name in _FINER else 2
    unit = "%" if measure.is_share and not sign else ""
    value, low, high = (measure.shown(row[column]) for column in interval_columns([measure.name]))
    if math.isnan(value):
        return Estimate("\N{EN DASH}", "", False)
    clear = low > 0 or high < 0
    nearest_zero = min(abs(low), abs(high)) if clear else value
    while nearest_zero and not round(nearest_zero, digits) and digits < _MOST_DIGITS:
        digits += 1
    texts = [f"{number:{sign * bool(number)}z,.{digits}f}".replace("-", _MINUS) for number in (value, low, high)]
    without_limits = "unbounded" if row.get("runs", 0) > 1 else ""
    return Estimate(texts[0] + unit, without_limits if math.isnan(low) else " to ".join(texts[1:]), clear)


def _table(
    results: Results, table: pd.DataFrame, rows: list[dict[str, Any]], names: list[str], sign: str = ""
) -> Table:
    measures = [results.measures[name] for name in names if name in table]
    groups: dict[str, list[dict[str, Any]]] = {}
    for row in rows:
        rival = row.get("the rival") or Rival(0, row["scheduler"], {key: row[key] for key in results.swept})
        cells = [_estimate(row, measure, sign) for measure in measures]
        values = shortened(describe_values(rival.values, results.units), 400)
        groups.setdefault(values, []).append(row | {"the name": rival.name, "the cells": cells})
    return Table(measures, groups, len(table) - len(rows), " ".join(remarks(results, names)))


def _row_names(results: Results) -> tuple[str, list[Rival]]:
    """The column that names the rows. A lone scheduler without rivals leaves that to the last swept key."""
    key, found = rival_key(results), rivals(results)
    if key != SCHEDULER or len(results.schedulers) > 1 or not results.swept:
        return key, found
    *others, key = results.swept
    return key, [
        Rival(each.contest, value_in_words(key, each.values[key]), {other: each.values[other] for other in others})
        for each in found
    ]


def summary_tables(results: Results) -> list[Table]:
    rows, measure = results.summary.head(MOST_ROWS).to_dict("records"), headline(results)
    values = results.summary[measure.name].head(MOST_ROWS)
    (heading, cells), (key, named), marks = standings(results), _row_names(results), marks_of_rows(results)
    for place, (row, cpu, rival) in enumerate(zip(rows, cpu_times(results), named, strict=False)):
        row["cpu time"], row["the rival"], row["the mark"] = cpu, rival, marks[place]
        if values.min() >= 0 and row[measure.name] > 0:
            row["bar width"] = round(100 * row[measure.name] / values.max(), 1)
        if isinstance(cell := cells.get(place, ""), str):
            row["standing"] = Estimate(cell, "", cell == "best")
        else:
            row["standing"] = _estimate(
                row | dict(zip(interval_columns([measure.name]), cell, strict=True)), measure, "+"
            )
    lead, *others = (
        _table(results, results.summary, rows, names)._replace(rivals=key_label(key, results.units))
        for names in highlights.measure_groups(results)
    )
    return [lead._replace(standings=heading if cells else ""), *others]


def differences_tables(results: Results) -> list[Table]:
    """Of models, only those against `none` are shown, where that is one of them."""
    rows, named = results.differences.to_dict("records"), rivals(results)
    for row, (one, other), mark in zip(rows, compared_rows(results), marks_of_differences(results), strict=True):
        row |= {"the rival": named[one], "versus": named[other].name, "the mark": mark}
    if compares_with_none(results):
        rows = [row for row in rows if row["versus"] == "none"]
    rows = rows[:MOST_ROWS]
    tables = (_table(results, results.differences, rows, names, "+") for names in highlights.measure_groups(results))
    return [table for table in tables if table.measures and rows]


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


def class_tables(results: Results) -> list[Table]:
    marks = {
        (*results.points[row.point].values(), row.scheduler): mark
        for row, mark in zip(rows_of(results), marks_of_rows(results), strict=True)
    }

    def marked(rows: pd.DataFrame) -> list[dict[str, Any]]:
        keys = [*results.swept, SCHEDULER]
        return [row | {"the mark": marks[*map(row.get, keys)]} for row in rows.head(MOST_ROWS).to_dict("records")]

    return [_table(results, rows, marked(rows), names) for rows, names in highlights.class_groups(results) if len(rows)]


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
