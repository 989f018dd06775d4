"""Web servers' logs: Apache's and nginx's common and combined formats, Squid's own, and W3C's, as from IIS.

Each format is a pattern for a line. In a W3C log, each `#Fields:` line makes the pattern for the lines below it.
"""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from simulator.tables.arrow import pa, pc
from simulator.tables.formats.source import Source
from simulator.tables.formats.splitting import given_delimiter
from simulator.tables.layout import BLANK, COMMENT, PROTOCOL, Layout, Oddities, TableParts, shown
from simulator.tables.options import Form

_FURTHER = ("referrer", "agent", "extra1", "extra2", "extra3", "extra4")
_HOST, _PROXIES = r"[^\s,]+", r"(?:, ?[^\s,]+)*"
_COMMON = (
    rf"(?P<client>{_HOST}){_PROXIES} (?P<identity>\S+) (?P<login>\S+|[^-\[][^\[]*?) "
    r'\[(?P<time>[^\]]+?)(?: (?P<zone>[-+]\d{4}))?\] +"(?P<url>.*?)" (?P<status>\d{3}|-) (?P<bytes>\d+|-)'
    + "".join(rf'(?: +(?P<{name}>"(?:[^"\\]|\\.)*"|\S+))?' for name in _FURTHER)
)
_ACCESS_LOGS = (
    f"^(?P<server>{_HOST}){_PROXIES} {_COMMON}",
    f"^{_COMMON}",
    r"^(?P<time>\d{9,10}\.\d{3}) +(?P<elapsed>-?\d+) (?P<client>\S+) (?P<status>[A-Z_]+/\d{3}) (?P<bytes>\d+) "
    r"(?P<method>\S+) (?P<url>\S+)(?: (?P<login>\S+) (?P<peer>\S+) (?P<type>\S+))?",
)
_FIELDS = re.compile(r"^\ufeff?#Fields:[ \t]*([^\s,;]+(?:[ \t]+[^\s,;]+)+)[ \t]*$")
_STEM, _QUERY = "cs-uri-stem", "cs-uri-query"
_ADDRESS = r"(?:\d{1,3}(?:\.\d{1,3}){3}|(?:[0-9a-fA-F]{1,4}:){7}[0-9a-fA-F]{1,4}|[0-9a-fA-F:]*::[0-9a-fA-F:.]*)"
_FORWARDED = rf"^({_ADDRESS})(?:[+ ]*,.*)?$"  # the client's address, and then each proxy's
_NO_DOWNLOAD = "{:,} line(s) are not a successful GET; they count as requests too, so remove them if they should not"


class _Section(NamedTuple):
    """The lines from `first_line` on, until the next section."""

    first_line: int
    pattern: str
    fields: list[str]  # one for each of the pattern's groups
    misfit: str  # what is said of a line that does not match


def read_log(source: Source) -> Layout | None:
    """None unless the top lines are those of a log."""
    form, top = source.form, source.top
    mark = given_delimiter(form) or ("\t" if any("\t" in line for line in top if line[0] != "#") else " ")
    is_w3c = mark in (" ", "\t") and any(map(_FIELDS.match, top))
    comment = "#" if is_w3c else form.comment or "#"
    padding = source.padding.replace("\t", "") if is_w3c and mark == "\t" else source.padding
    lines = [line for line in (line[:5000].strip(padding) for line in top) if line and not line.startswith(comment)]
    if not (sections := _w3c_sections(source, mark) if is_w3c else _access_sections(form, lines)):
        return None
    roles, names = {}, list(dict.fromkeys(name for section in sections for name in section.fields))
    if not is_w3c:
        roles = {"client": names.index("client"), "file": names.index("url"), "time": names.index("time")}
    elif _STEM in names and "url" not in names:
        roles, names = {"file": len(names)}, [*names, "url"]
    _, pattern, fields, _ = next(section for section in sections if section.fields)
    sample = [dict(zip(fields, found.groups(), strict=True)) for line in lines if (found := re.match(pattern, line))]
    notes = [*source.notes, f"this is read as {'a W3C' if is_w3c else 'an access'} log"]
    doubts = _proxy_doubts(sample, "c-ip" if is_w3c else "client")

    def read(columns: list[int], oddities: Oddities) -> TableParts:
        for section, parts, numbers in _matches(source, sections, comment, padding, oddities):
            cells, kept = _requests(section.fields, parts, numbers, oddities)
            yield [cells["url"] if names[at] == "url" else _tidied(cells[names[at]]) for at in columns], kept

    return Layout(replace(form, skip_empty=True), names, read, notes, roles=roles, doubts=doubts)


def _access_sections(form: Form, lines: list[str]) -> list[_Section]:
    """The one format that most of the first lines are in, if there is one."""
    for pattern in map(re.compile, _ACCESS_LOGS if given_delimiter(form) in (None, " ") else ()):
        fields, fitting = list(pattern.groupindex), filter(None, map(pattern.match, lines[:20]))
        # Where the login has a space, the client would pass for a server and its identity for the client.
        if 2 * sum("server" not in fields or each["client"] != "-" for each in fitting) >= max(len(lines[:20]), 1):
            return [_Section(form.skip_lines + 1, pattern.pattern, fields, "is not an access log's line")]
    return []


def _w3c_sections(source: Source, mark: str) -> list[_Section]:
    cell, gap = (r"[^\t]*", r"\t") if mark == "\t" else (r"[^ ]+", " +")
    if source.form.quotes or (source.form.quotes is None and mark == " "):
        cell = rf'"(?:[^"]|"")*"|[^"{mark}][^{mark}]*' + "|" * (mark == "\t")
    sections = [_Section(source.form.skip_lines + 1, "^(?P<nothing>)$", [], "has no #Fields: line above it")]
    for number, line in source.lines():
        if (found := _FIELDS.match(line)) and (fields := found[1].lower().split()) != sections[-1].fields:
            pattern = "^" + gap.join(f"(?P<f{at}>{cell})" for at in range(len(fields))) + r"\t?$"
            sections.append(_Section(number, pattern, fields, f"lacks the fields that line {number} names"))
    return sections


def _matches(source: Source, sections: list[_Section], comment: str, padding: str, oddities: Oddities) -> Iterator[Any]:
    """A section's lines in each block: the section, the groups that its pattern finds, and the lines' numbers."""
    starts, first = np.array([section.first_line for section in sections]), sections[0].first_line
    for block in source.blocks(first):
        lines = pc.utf8_trim(pc.split_pattern(pa.array([block[:-1]]), "\n").flatten(), padding)
        numbers = np.arange(first, first := first + len(lines), dtype=np.int32)
        blank = np.asarray(pc.equal(pc.utf8_ltrim(lines, "\t"), ""))
        comments = np.asarray(pc.starts_with(lines, comment))
        oddities.add(BLANK, numbers[blank])
        oddities.add(COMMENT, numbers[comments])
        places = np.where(blank | comments, -1, starts.searchsorted(numbers, side="right") - 1)
        for place in np.unique(places[places >= 0]):
            rows, section = np.flatnonzero(places == place), sections[place]
            parts = pc.extract_regex(lines.take(rows), section.pattern)
            if parts.null_count:
                row = rows[np.argmax(parts.is_null())]
                raise source.form.error(f"{shown(lines[row].as_py())} {section.misfit}; correct it", numbers[row])
            yield section, parts, numbers[rows]


def _requests(fields: list[str], parts: Any, lines: np.ndarray, oddities: Oddities) -> tuple[dict, np.ndarray]:
    """The fields of the lines that ask for a file, which is `url`, and those lines. A missing field is empty."""
    if is_common := "zone" in fields:  # there, `url` is the whole request
        asks = np.asarray(pc.match_substring_regex(parts.field("url"), r"^[A-Z-]{3,20} +\S"))
        oddities.add("skipped {:,} line(s) that ask for no file", lines[~asks])
        parts, lines = parts.filter(pa.array(asks)), lines[asks]
    cells = defaultdict(lambda: pa.repeat("", len(lines)), zip(fields, parts.flatten(), strict=True))
    method = cells["url" if is_common else "method" if "method" in fields else "cs-method"]
    failed = pc.match_substring_regex(cells["status" if "status" in fields else "sc-status"], r'[45]\d\d"?$')
    is_get = pc.match_substring_regex(method, '^"?(GET|-?$)')
    oddities.add(_NO_DOWNLOAD, lines[np.asarray(failed) | ~np.asarray(is_get)])
    if is_common:
        cells["url"] = pc.replace_substring_regex(cells["url"], rf"^\S+ +|{PROTOCOL}", "")
        cells["time"] = pc.utf8_rtrim(pc.binary_join_element_wise(cells["time"], cells["zone"], " "), " ")
    elif "peer" not in fields:  # W3C's, and not Squid's
        stem, query = (_tidied(cells[name]) for name in (("url", "") if "url" in fields else (_STEM, _QUERY)))
        is_bare = pc.or_(pc.equal(stem, ""), pc.equal(query, ""))
        cells["url"] = pc.if_else(is_bare, stem, pc.binary_join_element_wise(stem, query, "?"))
    return cells, lines


def _tidied(cells: Any) -> Any:
    """A column without quotes and dashes, and with only the first of a list of addresses."""
    cells = pc.utf8_trim(cells, '" ')
    if pc.any(pc.match_substring(cells, ",")).as_py():
        cells = pc.replace_substring_regex(cells, _FORWARDED, r"\1")
    return pc.if_else(pc.equal(cells, "-"), "", cells)


def _proxy_doubts(sample: list[dict[str, Any]], client: str) -> dict[str, str]:
    """A question about the client, if another field has more addresses in the first lines than the client's has."""

    def addresses(name: str) -> int:
        return len({found[1] for row in sample if (found := re.match(_FORWARDED, (row[name] or "").strip('"')))})

    if not sample or client not in sample[0]:
        return {}
    clients = len({row[client] for row in sample})
    rival = max((name for name in sample[0] if name not in ("s-ip", "r-ip")), key=addresses)
    doubt = (
        f"the first lines have {clients} address(es) as {client} and {addresses(rival)} as {rival}, so {client} may "
        f"be a proxy; set client: {rival} if it is, or client: {client} if not"
    )
    return {"client": doubt} if addresses(rival) > clients else {}
