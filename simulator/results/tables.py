"""A few measures with their intervals, as a table for a paper, a README or a notebook. Users' text stays text."""

import html
import math
import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import pandas as pd

from simulator.errors import InputError
from simulator.measures.measure import Measure
from simulator.measures.sample import interval_columns
from simulator.results import highlights
from simulator.results.findings import marks_of_rows, single_marks
from simulator.results.overview import Overview, check_point
from simulator.results.remarks import remarks
from simulator.results.rivals import compared_rows, rival_key
from simulator.results.rows import rows_of
from simulator.results.saving import as_text
from simulator.results.verdict import verdict
from simulator.results.wording import (
    check_known,
    check_labels,
    key_label,
    key_title,
    relabelled,
    value_in_words,
    with_unit,
)

_MOST_DIGITS, _MOST_NOTEBOOK_ROWS = 9, 60
_FINER = ("channels_per_file", "mbs_load", "throughput", "helper_load_max")
_FORMULA = re.compile(r"(?<!\\)(\$.+?(?<!\\)\$)")
_LATEX = {sign: f"\\{sign}" for sign in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "`": r"\textasciigrave{}",
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",  # at the start of a row they would belong to the \\ before it
}


class Formula(str):
    """A label in which the user asked for $...$ to be mathematics."""


class Table(NamedTuple):
    """The first `text_columns` columns name a row, and the others hold estimates."""

    headings: list[str]
    rows: list[list[str]]
    text_columns: int

    def frame(self) -> pd.DataFrame:
        return pd.DataFrame([list(map(str, row)) for row in self.rows], columns=self.headings)

    def _cells(self, text: Callable[[str], str], number: Callable[[str], str]) -> list[list[str]]:
        def escaped(cell: str) -> str:
            parts = _FORMULA.split(cell) if isinstance(cell, Formula) else [cell]
            return "".join(part if place % 2 else text(re.sub(r"\s", " ", part)) for place, part in enumerate(parts))

        split = self.text_columns
        rows = [[*map(escaped, row[:split]), *map(number, row[split:])] for row in self.rows]
        return [list(map(escaped, self.headings)), *rows]

    def latex(self) -> str:
        def text(cell: str) -> str:
            return re.sub(r"-(?=-)", "-{}", "".join(_LATEX.get(letter, letter) for letter in cell))

        def number(cell: str) -> str:
            return f"${cell.replace(' ', '~')}$".replace(",~", ", ") if cell else "--"

        head, *rows = (" & ".join(row) + r" \\" for row in self._cells(text, number))
        columns = "l" * self.text_columns + "r" * (len(self.headings) - self.text_columns)
        lines = [rf"\begin{{tabular}}{{{columns}}}", r"\toprule", head, r"\midrule", *rows, r"\bottomrule"]
        return "\n".join([*lines, r"\end{tabular}", ""])

    def markdown(self) -> str:
        cells = self._cells(lambda cell: re.sub(r"[\\`*_\[\]<>&~$]", r"\\\g<0>", cell), lambda cell: cell or "-")
        cells.insert(1, ["---" if place < self.text_columns else "---:" for place in range(len(self.headings))])
        return "".join("| " + " | ".join(cell.replace("|", r"\|") for cell in row) + " |\n" for row in cells)


def _digits(values: pd.Series, is_share: bool) -> int:
    """The same for a whole column: enough for three figures of its largest value."""
    return max(_decimals(values.abs().max(), 3), 1 if is_share else 0)


def _decimals(number: float, figures: int) -> int:
    """How many show so many significant figures of a number."""
    return min(max(figures - 1 - math.floor(math.log10(number) if number > 0 else 0), 0), _MOST_DIGITS)


def column_digits(estimates: Sequence[Sequence[float]], measure: Measure, paired: bool = False) -> int:
    """The decimals of a column on the page or the terminal, for means with their limits, as they are shown.

    The largest mean has three figures, or two if it is a difference, and nothing that is clear of zero passes for zero.
    """
    clear = [min(map(abs, row)) if paired else row[0] for row in estimates if row[1] > 0 or row[2] < 0]
    needed = clear + [value for value, low, _ in estimates if value and math.isnan(low)]
    largest = max((abs(value) for value, _, _ in estimates if math.isfinite(value)), default=0)
    digits = 1 if measure.is_share else 3 if measure.name in _FINER else 2
    if largest and not measure.is_share:
        digits = max(digits, _decimals(largest, 2 if paired else 3))
    while digits < _MOST_DIGITS and not all(round(number, digits) for number in needed):
        digits += 1
    return digits


def _estimates(rows: pd.DataFrame, name: str, is_share: bool, digits: int | None) -> list[str]:
    numbers = rows[interval_columns([name])].astype(float) * (100 if is_share else 1)
    form = f"z.{_digits(numbers[name], is_share) if digits is None else digits}f"
    return [
        "" if math.isnan(mean) else f"{mean:{form}}" + ("" if math.isnan(low) else f" [{low:{form}}, {high:{form}}]")
        for mean, low, high in numbers.to_numpy().tolist()
    ]


def _check(kind: str, asked: Sequence[str], known: Sequence[str]) -> list[str]:
    asked = [asked] if isinstance(asked, str) else list(asked)
    for word in asked:
        check_known(kind, word, known)
    return asked


def marks_of_differences(results: Overview) -> list[str]:
    """A difference has the marks of both its rows."""
    marks = marks_of_rows(results)
    return [", ".join(single_marks([marks[one], marks[other]])) for one, other in compared_rows(results)]


def cpu_times(results: Overview) -> list[str]:
    """For each row of the summary, the scheduler's median CPU time in an epoch. The least has two figures."""
    seconds = [row.get("cpu_seconds_per_epoch") for row in rows_of(results)]
    least = min(filter(None, seconds), default=1)
    scale, unit = (1, "s") if least >= 0.1 else (1000, "ms")
    digits = _decimals(scale * least, 2)
    return ["" if each is None else f"{scale * each:,.{digits}f} {unit}" for each in seconds]


def found_table(results: Overview) -> Table:
    """What `find` found, with the marks of the runs that each answer rests on."""
    *keys, key = results.swept
    columns, rows = interval_columns(["value"]), []
    is_whole = all(isinstance(point[key], int) for point in results.points)
    digits = 0 if is_whole else _decimals(results.found["value"].abs().min(), 3)
    for each in results.found.to_dict("records"):
        value, low, high = ("?" if math.isnan(each[name]) else f"{each[name]:,.{digits}f}" for name in columns)
        outcome = each["outcome"] + ", unsettled" * (each["state"] == "unsettled")
        cell = f"{value} [{low}, {high}]" if each["outcome"] != "none" and {value, low, high} != {"?"} else ""
        rows.append([*(with_unit(name, each[name], results.units) for name in keys), each["scheduler"], outcome, cell])
    return Table(
        [*(key_title(name, results.units) for name in keys), "Scheduler", "Outcome", key_label(key, results.units)],
        rows,
        len(keys) + 2,
    )


def summary_table(
    results: Overview,
    measures: Sequence[str] | None = None,
    *,
    schedulers: Sequence[str] | None = None,
    point: int | None = None,
    digits: int | None = None,
    labels: Mapping[str, str] | None = None,
    differences: bool = False,
) -> Table:
    """`Results.table` explains the arguments."""
    rows, names = (results.differences, ["scheduler", "versus"]) if differences else (results.summary, ["scheduler"])
    known = [column.removesuffix("_ci_low") for column in rows if column.endswith("_ci_low")]
    usual = [name for group in highlights.measure_groups(results) for name in group if name in known]
    measures = _check("difference in" if differences else "measure", measures or usual, known)
    check_labels(labels, results.schedulers)
    if digits is not None and digits not in range(18):
        raise InputError(f"digits is {digits}, but it must be a whole number from 0 to 17")
    if point is not None:
        check_point(results, point)
        rows = results.at_point(rows, point)
    if schedulers:
        others = set(results.schedulers) - set(_check("scheduler", schedulers, results.schedulers))
        rows = rows[~rows[names].isin(others).any(axis=1)]
    keys = results.swept if point is None else []
    headings = [*(key_label(key, results.units) for key in keys), *("Scheduler", "Minus")[: len(names)]]
    columns: list[list[Any]] = [[value_in_words(key, value) for value in rows[key]] for key in keys]
    for name in names:
        plain = {
            old: old if old in results.schedulers else value_in_words(rival_key(results), old) for old in {*rows[name]}
        }
        columns.append([Formula(new) if (new := relabelled(old, labels)) else plain[old] for old in rows[name]])
    if any(marks := (marks_of_differences if differences else marks_of_rows)(results)):
        headings.append("Mark")
        columns.append([marks[row] for row in rows.index])
    text_columns = len(headings)
    for measure in (results.measures[name] for name in measures):
        headings.append(f"{measure.heading} (points)" if differences and measure.is_share else measure.label)
        columns.append(_estimates(rows, measure.name, measure.is_share, digits))
    return Table(headings, list(map(list, zip(*columns, strict=True))), text_columns)


def notebook_html(results: Overview) -> str:
    table = (found_table if results.searched else summary_table)(results).frame()
    with pd.option_context("display.html.use_mathjax", False, "display.max_colwidth", None):
        markup = table.to_html(index=False, max_rows=_MOST_NOTEBOOK_ROWS, border=0)
    said = ["Brackets hold 95% intervals." if results.summary["runs"].max() > 1 else "One run gives no interval."]
    if len(table) > _MOST_NOTEBOOK_ROWS:
        said.append(f"The summary has {len(table):,} rows.")
    if results.failures:
        said.append(f"Failed runs, left out of every number: {len(results.failures):,}.")
    said += remarks(results, highlights.shown_measures(results))
    return (
        f'<div class="tex2jax_ignore mathjax_ignore"><b>{html.escape(results.name)}</b>'
        f"<p>{html.escape(verdict(results))}</p>{markup}<p>{html.escape(' '.join(said))}</p></div>"
    )


def csv_bytes(table: pd.DataFrame) -> bytes:
    """As the result tables are written: every float exact, and no text that a spreadsheet would run."""
    texts = {
        name: column.map(as_text, na_action="ignore")
        for name, column in table.items()
        if column.dtype.kind == "O" and any(as_text(value) != value for value in column.dropna().unique().tolist())
    }
    return table.assign(**texts).rename(columns=as_text).to_csv(index=False, lineterminator="\n").encode()
