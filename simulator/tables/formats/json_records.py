"""JSON Lines, a JSON list of objects, and GeoJSON points. Keys are columns, and nested ones are joined by dots."""

import io
import json
import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import Any

import numpy as np

from simulator.tables.arrow import pa
from simulator.tables.formats.packing import unpacked
from simulator.tables.formats.source import PADDING, Source, open_source
from simulator.tables.layout import BLANK, COMMENT, DEGREE_SRIDS, Layout, Oddities, TableParts
from simulator.tables.options import Form

MAX_DOCUMENT = 200_000_000  # characters of JSON that is not in lines, and so has to be parsed whole
MAX_LOOSE_VALUES = 2_000_000  # in such a document, beyond those that have keys; each takes 20 times its text in memory
_START = re.compile(r'\s*(\{\s*"[^"]*"\s*:|\[\s*([\[{]|("[^"]*"|[-+.\deE]+|null|true|false)\s*,))')
_SAMPLE, _AT_A_TIME = 1000, 20_000
_COMMENT = re.compile(r"^(#|//|```).*", re.MULTILINE)  # no line of JSON starts so
_AN_OBJECT_A_ROW = 'write each row as an object, like {"user": 1, "item": 2}'
_IN_DEGREES = re.compile(rf"CRS:?84|\b({'|'.join(map(str, DEGREE_SRIDS))})\b")
# Numbers stay as they were written, so that long ids and times lose no digits.
_decode = json.JSONDecoder(parse_int=str, parse_float=str, parse_constant=lambda word: None).decode

Numbered = Iterator[tuple[int, Any]]


def is_json(form: Form, start: str) -> bool:
    return not form.delimiter and bool(_START.match(_bare(form, start)))


def _bare(form: Form, text: str) -> str:
    """The text with comments and skipped lines left blank, so that the others keep their numbers."""
    *skipped, rest = text.split("\n", form.skip_lines)
    return "\n" * len(skipped) + _COMMENT.sub("", rest)


def read_json(form: Form, encoding: str | None) -> Layout:
    if (text := _document(form, encoding)) is None:
        source = open_source(form, encoding)
        return replace(_layout(form, "line", partial(_lines, source)), notes=source.notes)
    items = _items(form, _parse(form, _bare(form, text), 0))
    return _layout(form, "feature" if _is_feature(items[0]) else "record", lambda _: enumerate(items, 1))


def _document(form: Form, encoding: str | None) -> str | None:
    """The whole text, or None if it has a value on each line."""
    with unpacked(form.path, form.member) as file:
        reader = io.TextIOWrapper(file, encoding or "utf-8")
        try:
            text = reader.read(1_000_000)
            if re.match(r"\s*(\{.*\}|\[.*\])[ \t]*\n\s*[\[{]", _bare(form, text)):
                return None
            text += reader.read(MAX_DOCUMENT + 1 - len(text))
        except UnicodeError:
            raise form.error(f"this is not {reader.encoding} text; set encoding to the file's own") from None
    if len(text) > MAX_DOCUMENT:
        raise form.error(f"the JSON has over {MAX_DOCUMENT:,} characters, which is the limit; write it as JSON Lines")
    if sum(map(text.count, ",[{")) - 2 * text.count(":") > MAX_LOOSE_VALUES:
        problem = f"the JSON has over {MAX_LOOSE_VALUES:,} values without keys, which is the limit"
        raise form.error(f"{problem}; {_AN_OBJECT_A_ROW}, one on each line")
    return text


def _parse(form: Form, text: str, lines_before: int) -> Any:
    try:
        return _decode(text)
    except json.JSONDecodeError as error:
        problem = f"this is not valid JSON ({error.msg} at column {error.colno})"
        raise form.error(f"{problem}; correct it, or copy it again if cut short", lines_before + error.lineno) from None
    except RecursionError:
        raise form.error("the JSON is nested too deeply to be a table", lines_before + 1) from None


def _lines(source: Source, oddities: Oddities) -> Numbered:
    for number, line in source.lines():
        if not (line := line.strip(PADDING)) or _COMMENT.match(line):
            oddities.add(COMMENT if line else BLANK, [number])
        else:
            yield number, _parse(source.form, line, number - 1)


def _items(form: Form, document: Any) -> list[Any]:
    """The list that a document is, or that it wraps."""
    if isinstance(document, dict):
        if document.get("type") == "Topology":
            raise form.error("this is TopoJSON, which is not read; export it as GeoJSON")
        crs = json.dumps(document.get("crs") or "CRS84")
        if document.get("type") in ("Feature", "FeatureCollection") and not _IN_DEGREES.search(crs):
            raise form.error(f"the coordinates are in the system {crs[:120]}; export them in WGS 84 (EPSG:4326)")
        lists = {key: item for key, item in document.items() if isinstance(item, list) and dict in map(type, item)}
        if document.get("type") == "FeatureCollection":
            document = lists.get("features", [])
        elif len(lists) > 1:
            raise form.error(f"the JSON holds several lists ({', '.join(lists)}); keep only one")
        else:
            document = next(iter(lists.values()), [document])
    if not document:
        raise form.error("the JSON has no records or features")
    return document


def _is_feature(item: Any) -> bool:
    return isinstance(item, dict) and (item.get("type") == "Feature" or {"geometry", "properties"} <= item.keys())


def _layout(form: Form, noun: str, items: Callable[[Oddities], Numbered]) -> Layout:
    geographic, sample = _is_feature(next(items(Oddities()))[1]), _SAMPLE if noun == "line" else None

    def rows(oddities: Oddities) -> Iterator[tuple[int, dict[str, Any]]]:
        for number, item in items(oddities):
            if not isinstance(item, dict):
                raise form.error(f"this is JSON, but not an object with keys; {_AN_OBJECT_A_ROW}", number, noun)
            try:
                yield number, _point(item) if geographic else _flat(item)
            except (ValueError, RecursionError) as error:
                raise form.error(str(error), number, noun) from None

    def cell(number: int, row: dict[str, Any], key: str) -> str:
        if isinstance(value := row.get(key), list | dict):
            raise form.error(f"{key} holds a list, but one value is needed; {_AN_OBJECT_A_ROW}", number, noun)
        return _text(value)

    names = list(dict.fromkeys(name for _, row in islice(rows(Oddities()), sample) for name in row))

    def read(columns: list[int], oddities: Oddities) -> TableParts:
        remaining, keys = rows(oddities), [names[column] for column in columns]
        while part := [(n, [cell(n, row, key) for key in keys]) for n, row in islice(remaining, _AT_A_TIME)]:
            numbers, cells = zip(*part, strict=True)
            yield [pa.array(column, pa.string()) for column in zip(*cells, strict=True)], np.array(numbers, np.int32)

    return Layout(form, names, read, [], noun, {"longitude": 0, "latitude": 1} if geographic else {})


def _flat(item: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    if not prefix and dict not in map(type, item.values()):
        return item
    flat: dict[str, Any] = {}
    for key, value in item.items():
        flat |= _flat(value, f"{prefix}{key}.") if isinstance(value, dict) else {prefix + key: value}
    return flat


def _point(feature: dict[str, Any]) -> dict[str, Any]:
    """Longitude, latitude, the properties and the id."""
    match feature.get("geometry"):
        case {"type": "Point", "coordinates": [x, y, *_]} | {"type": "MultiPoint", "coordinates": [[x, y, *_]]}:
            row = {"geometry.longitude": x, "geometry.latitude": y}
        case {"type": str(kind)} if kind != "Point":
            raise ValueError(f"the geometry is a {kind}, but a Point is needed; export centroids, or delete it")
        case None | {"coordinates": []}:
            row = {"geometry.longitude": None, "geometry.latitude": None}
        case _:
            raise ValueError("there is no Point with two coordinates; add one, or delete the feature")
    row |= _flat(properties) if isinstance(properties := feature.get("properties"), dict) else {}
    if "id" in feature:
        row.setdefault("id", feature["id"])
    return row


def _text(value: Any) -> str:
    if not isinstance(value, str):
        return "" if value is None else json.dumps(value)
    # JSON can hold half of a surrogate pair, and UTF-8 cannot.
    return (value if value.isascii() else value.encode(errors="backslashreplace").decode()).strip(PADDING)
