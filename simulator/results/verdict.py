"""The answer in at most two short sentences. It claims no more than the intervals show; the tables have the rest."""

import math
import re
from collections import Counter
from collections.abc import Iterable, Sequence

from simulator.results.findings import marks_of_rows, single_marks
from simulator.results.headline import headline
from simulator.results.overview import Overview
from simulator.results.ranking import Entry, Ranking, extreme, is_won, rankings, winning
from simulator.results.rivals import naming_keys
from simulator.results.rows import rows_of
from simulator.results.wording import amount, describe_values, key_title, listed, rounded, shortened, with_unit

_MOST_NAMED = 3


def verdict(results: Overview) -> str:
    if not results.summary["runs"].any():
        return "No run finished." if results.failures else "No run outlasted the warm-up, so there is no summary."
    if results.searched:
        return _found(results)
    measure, found, keys = headline(results), rankings(results), naming_keys(results)
    subject, ranked = measure.title or measure.name, [each for ranking in found for each in ranking.ranked]
    if not ranked:
        answer = "no result can be ranked" if found else "it has no value in these runs"
    elif not measure.better or all(len(ranking.ranked) < 2 for ranking in found):
        answer = _span(results, ranked)
    else:
        subject += f", by {' + '.join(keys)}" * bool(keys)
        answer = _who_wins(results, found[0]) if len(found) == 1 else _who_wins_most(results, found)
    return f"{subject}: {answer}.{_marked(results, found)}"


def _names(names: Iterable[str]) -> str:
    short = [shortened(name, 60) for name in names]
    return listed(short if len(short) <= _MOST_NAMED else [short[0], f"{len(short) - 1} others"])


def _span(results: Overview, entries: Sequence[Entry]) -> str:
    """Where nobody has a rival, or it is not known what is better."""
    least, most = (end(entries, key=lambda each: each.value) for end in (min, max))

    def placed(entry: Entry) -> str:
        row = rows_of(results)[entry.row]
        where = describe_values(results.points[row.point], results.units)
        who = f" for {_names([row.scheduler])}" * (len(results.schedulers) > 1 or not where)
        return amount(headline(results), entry.value) + who + f" at {where}" * bool(where)

    if len(entries) > 1 and math.isclose(least.value, most.value):
        return f"{amount(headline(results), least.value)} throughout"
    return placed(least) if len(entries) == 1 else f"from {placed(least)} to {placed(most)}"


def _who_wins(results: Overview, ranking: Ranking) -> str:
    (first, second, *_), measure = ranking.ranked, headline(results)
    who, value = _names(each.name for each in ranking.level), amount(measure, first.value)
    if is_won(results, ranking):
        next_best = f"{amount(measure, second.value)} for {_names([second.name])}"
        return f"{who} is {winning(results)}, with {value} against {next_best}"
    lead = f"{who} {'share' if len(ranking.level) > 1 else 'has'} the {extreme(results)} value, {value}"
    if not (close := ranking.leaders[len(ranking.level) :]):
        return lead
    if all(math.isnan(each.gap.low) for each in close):
        return f"{lead}, but there are too few runs for an interval"
    return f"{lead}, but is not clearly ahead of {_names(each.name for each in close)}"


def _who_wins_most(results: Overview, found: Sequence[Ranking]) -> str:
    wins = Counter(each.ranked[0].name for each in found if is_won(results, each))
    firsts = Counter(entry.name for each in found for entry in each.level)
    most = max((wins or firsts).values())
    names = [name for name, count in (wins or firsts).items() if count == most]
    where = "in every case" if most == len(found) else f"in {most:,} of the {len(found):,} cases"
    who = _names(names) + (" is" if len(names) == 1 else " are each")
    if wins and (leads := min(firsts[name] for name in names)) > most:
        return f"{who} {extreme(results)} in {leads:,} of the {len(found):,} cases, and clearly so in {most:,}"
    return f"{who} {winning(results)} {where}" if wins else f"{who} {extreme(results)} {where}, but never clearly ahead"


def _marked(results: Overview, found: Sequence[Ranking]) -> str:
    """The second sentence."""
    marks, barred = marks_of_rows(results), [each for ranking in found for each in ranking.barred]
    kinds = " or ".join(f'"{mark}"' for mark in single_marks(marks))
    if len(found) == 1 and barred:
        why = ", ".join(single_marks(marks[each.row] for each in barred))
        return f" Not ranked: {_names(each.name for each in barred)} ({why})."
    count = sum(map(bool, marks))
    rows = "It is" if len(marks) == 1 else f"{count:,} of the {len(marks):,} rows {'is' if count == 1 else 'are'}"
    return f" {rows} marked {kinds}." if count else ""


def target_in_words(results: Overview) -> str:
    """Of a search, as in `latency_p95 at most 120 s`. A target that is swept has no one value."""
    return listed(
        [
            f"{name} {side.replace('_', ' ')} "
            + ("its target" if f"find.{side}.{name}" in results.swept else amount(results.measures[name], limit))
            for side in ("at_most", "at_least")
            for name, limit in results.manifest["find"][side].items()
        ]
    )


def _found(results: Overview) -> str:
    key, is_most, every = results.searched, results.manifest["find"]["most"], results.found.to_dict("records")
    title = re.sub("^[A-Z](?=[a-z])", lambda first: first[0].lower(), key_title(key, results.units))
    subject = f"The {'greatest' if is_most else 'smallest'} {title} with {target_in_words(results)}"
    answers = [each for each in every if each["outcome"] == "found"]
    answers.sort(key=lambda each: each["value"], reverse=is_most)

    def placed(answer: dict) -> str:
        where = describe_values({other: answer[other] for other in results.swept[:-1]}, results.units)
        value = with_unit(key, float(rounded(answer["value"]).replace(",", "")), results.units)
        return f"{value} for {_names([answer['scheduler']])}" + f" at {where}" * bool(where)

    words = {"all": "met it over the whole range", "none": "missed it over the whole range", "unsure": "stayed unsure"}
    counts, unsettled = Counter(each["outcome"] for each in every), sum(each["state"] == "unsettled" for each in every)
    answer = ", against ".join(dict.fromkeys(map(placed, answers[:1] + answers[-1:]))) or "no value was found"
    if counts["all"] == len(every):
        answer, counts = "the end of find.between or beyond, as the whole range meets it", Counter()
    others = [(counts[outcome], text) for outcome, text in words.items() if counts[outcome]]
    if len(every) == 1:
        said = [f"the search {text}" for _, text in others] + ["its runs had not settled"] * unsettled
    else:
        said = [f"of {len(every)} searches, {listed([f'{count} {text}' for count, text in others])}"] if others else []
        said += [f"the runs behind {unsettled} of the answers had not settled"] * bool(unsettled)
    return f"{subject}: {answer}." + f" {'; '.join(said).capitalize()}." * bool(said)
