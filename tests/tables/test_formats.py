"""Each packing and format gives what the same rows give as CSV."""

import bz2
import datetime
import gzip
import io
import json
import lzma
import re
import struct
import tarfile
import zipfile

import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from simulator.errors import InputError
from simulator.tables import read_positions
from simulator.tables.formats import json_records, packing, source
from tests.tables.test_trace import BY_TIME, CLEAN, REQUESTS, read, requests

NAMES, *ROWS = (line.split(",") for line in CLEAN.splitlines())
RECORDS = [{"user": user, "item": item, "timestamp": int(time)} for user, item, time in ROWS]
MOMENTS = [datetime.datetime.fromtimestamp(record["timestamp"], datetime.UTC) for record in RECORDS]
CELLS = [NAMES, *(list(record.values()) for record in RECORDS)]
DATED = [[*row[:2], moment.replace(tzinfo=None)] for row, moment in zip(ROWS, MOMENTS, strict=True)]

SHEET = "xl/worksheets/sheet2.xml"


def zipped(members):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def zstandard(content):
    return pa.compress(content, "zstd", asbytes=True)


def parquet(**changes):
    pq.write_table(pa.table(pa.Table.from_pylist(RECORDS).to_pydict() | changes), buffer := io.BytesIO(), 3)
    return buffer.getvalue()


def workbook(**sheets):
    book = openpyxl.Workbook()  # its first sheet stays empty
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


def json_lines(records):
    return "".join(json.dumps(record) + "\n" for record in records)


def tar():
    with tarfile.open(fileobj=(buffer := io.BytesIO()), mode="w:gz") as archive:
        archive.addfile(tarfile.TarInfo("trace.csv"))
    return buffer.getvalue()


def log(form):
    return "".join(form.format(*row, moment) + "\n" for row, moment in zip(ROWS, MOMENTS, strict=True))


PACKINGS = {
    "gzip": gzip.compress,
    "bzip2": bz2.compress,
    "xz": lzma.compress,
    "Zstandard": zstandard,
    "zip": lambda content: zipped({"a/trace": content, "__MACOSX/a/._trace": "", "a/.DS_Store": ""}),
}
COMMON = '{0} - - [{3:%d/%b/%Y:%H:%M:%S %z}] "GET {1} HTTP/1.1" 200 5'
FORMATS = {
    "CSV": CLEAN,
    "JSON Lines": json_lines(RECORDS).replace("\n", "\r\n\r\n"),
    "JSON Lines with comments": "# made today\n" + json_lines(RECORDS) + "// end",
    "JSON Lines in UTF-16": json_lines(RECORDS).encode("utf-16"),
    "nested keys": json_lines({"user": {"id": user}, "item": item, "ts": time} for user, item, time in ROWS),
    "a JSON list": json.dumps(RECORDS, indent=1),
    "a wrapped JSON list": json.dumps({"count": 4, "data": RECORDS}),
    "Parquet": parquet(),
    "Parquet with dates": parquet(timestamp=pa.array(MOMENTS, pa.timestamp("ms", "Asia/Kolkata")), more=[[1]] * 4),
    "Parquet with floats": parquet(timestamp=[float(row[2]) for row in ROWS]),
    "Excel": workbook(log=CELLS),
    "Excel with a title and dates": workbook(log=[["Requests"], [], NAMES, *DATED]),
    "Excel with date and time apart": workbook(
        log=[["user", "item", "date", "time"], *([user, item, at.date(), at.time()] for user, item, at in DATED)]
    ),
    "common log": log(COMMON),
    "combined log": log(COMMON + r' "-" "Mozilla/5.0 (X11; \"a\", b)" "10.0.0.1"'),
    "log with the server": log("example.org:443 " + COMMON),
    "Squid log": log("{2}.000    180 {0} TCP_MISS/200 411 GET {1} - DIRECT/192.0.2.1 text/html"),
    "IIS log": "#Software: a b c d\n#Fields: date time c-ip cs-uri-stem cs(User-Agent)\n"
    + log("{3:%Y-%m-%d %H:%M:%S} {0} {1} Mozilla+(a;+b,+c)\n#Date: a b c d"),
    "CloudFront log": "#Version: 1.0\n#Fields: date time c-ip cs-uri-stem\n" + log("{3:%Y-%m-%d\t%H:%M:%S}\t{0}\t{1}"),
}


@pytest.mark.parametrize("content", FORMATS.values(), ids=FORMATS)
def test_every_format_in_every_packing_gives_the_clean_result(tmp_path, content):
    content = content if isinstance(content, bytes) else content.encode()
    is_text = content[:2] not in (b"PK", b"PA")  # all text is unpacked alike
    for pack in (bytes, gzip.compress) if is_text and content != CLEAN.encode() else (bytes, *PACKINGS.values()):
        assert requests(read(tmp_path, pack(content), **BY_TIME)) == REQUESTS


@pytest.mark.parametrize("name", PACKINGS)
def test_a_packed_file_is_read_whole_within_the_limits_or_refused(tmp_path, monkeypatch, name):
    pack, content = PACKINGS[name], CLEAN.encode()
    if name != "zip":  # as parallel compressors write them
        assert requests(read(tmp_path, pack(content[:30]) + pack(content[30:]), **BY_TIME)) == REQUESTS
    with pytest.raises(InputError, match=f"the {name} .* cut short"):
        read(tmp_path, pack(content)[:-9])
    monkeypatch.setattr(source, "MAX_CHARACTERS", 1000)
    with pytest.raises(InputError, match="over 1,000 characters"):
        read(tmp_path, pack(content * 20))


@pytest.mark.parametrize("name", ["gzip", "bzip2", "xz", "Zstandard"])
@pytest.mark.parametrize("at_a_time", [7, 1000])
def test_no_later_stream_is_lost(tmp_path, monkeypatch, name, at_a_time):
    monkeypatch.setattr(packing, "_AT_A_TIME", at_a_time)
    first, second = PACKINGS[name](b"user,item\n" + b"u1,a\n" * 3000), PACKINGS[name](b"u2,b\n" * 1000)
    for damaged in (b"?" + second[1:], second[:20] + b"?" + second[21:], second[:3]):
        if damaged[20:21] != b"?" or name != "Zstandard":  # whose checksum is optional
            with pytest.raises(InputError, match="cut short or damaged"):
                read(tmp_path, first + damaged)
    if name != "Zstandard":  # which allows no padding
        assert len(read(tmp_path, first + bytes(20) + second + bytes(4)).files) == 4000


@pytest.mark.parametrize(("unit", "factor"), [("s", 1), ("ms", 10**3), ("us", 10**6), ("ns", 10**9)])
def test_durations_in_parquet_keep_their_unit(tmp_path, unit, factor):
    content = parquet(timestamp=pa.array([(int(row[2]) - 1700000000) * factor for row in ROWS], pa.duration(unit)))
    for options in ({}, {"time_unit": unit}):
        assert requests(read(tmp_path, content, **options, **BY_TIME)) == REQUESTS
    with pytest.raises(InputError, match=f"is in {unit}, as the file says"):
        read(tmp_path, content, time_unit="h", **BY_TIME)


@pytest.mark.parametrize(
    ("module", "limit", "content"),
    [
        (source, "MAX_CHARACTERS", parquet(item=["a" * 400] * 4)),
        (source, "MAX_CHARACTERS", workbook(log=CELLS * 20)),
        (source, "MAX_LINES", json_lines(RECORDS * 300)),
        (packing, "MAX_BYTES", parquet(item=[letter * 400 for letter in "abcd"])),
        (packing, "MAX_BYTES", gzip.compress(parquet())),
        (packing, "MAX_BYTES", workbook(log=CELLS)),
        (json_records, "MAX_DOCUMENT", json.dumps(RECORDS * 20)),
        *((json_records, "MAX_LOOSE_VALUES", json.dumps([each] * 1100)) for each in (7, "a", [], {})),
        (json_records, "MAX_LOOSE_VALUES", json.dumps({"data": [7] * 1100})),
    ],
    ids=lambda value: value if isinstance(value, str) and value.isupper() else "",
)
def test_limits_hold_in_every_format(tmp_path, monkeypatch, module, limit, content):
    monkeypatch.setattr(module, limit, 1000)
    with pytest.raises(InputError, match=r"over 1,000 .* limit"):
        read(tmp_path, content)


@pytest.mark.parametrize(
    ("content", "message", "options"),
    [
        (zipped({"ml/README": "", "ml/ratings.csv": CLEAN}), "set member.* ml/ratings.csv", {"member": "Ratings.csv"}),
        (workbook(Notes=[["a"]], Log=CELLS), "set sheet.* Notes, Log", {"sheet": "log"}),
        (workbook(Notes=[["a"]], Log=CELLS), "set sheet", {"sheet": "3"}),
        (json.dumps(RECORDS, ensure_ascii=False).encode("cp1252"), "set encoding", {"encoding": "cp1252"}),
    ],
    ids=["member", "sheet", "sheet by number", "encoding"],
)
def test_the_option_that_a_refusal_names_resolves_it(tmp_path, content, message, options):
    with pytest.raises(InputError, match=message):
        read(tmp_path, content)
    assert requests(read(tmp_path, content, **options, **BY_TIME)) == REQUESTS


REFUSED = {
    "old Excel": (b"\xd0\xcf\x11\xe0" + bytes(600), {}, r"old \.xls format"),
    "OpenDocument": (zipped({"mimetype": "x", "content.xml": ""}), {}, "OpenDocument"),
    "shapefile": (zipped({"a.shp": "", "a.dbf": ""}), {}, "shapefile"),
    "tar": (tar(), {}, "tar archive"),
    "SQLite": (b"SQLite format 3\0" + bytes(99), {}, "SQLite"),
    "web page": ("\n<!DOCTYPE html>\n<p>a,b\n", {}, "web page"),
    "KML": ('<?xml version="1.0"?>\n<kml>', {}, "KML"),
    "GPX": ('<?xml version="1.0"?>\n<gpx version="1.1">', {}, "GPX file.* ogr2ogr .* track_points"),
    "SUMO's activity": ('$ns_ at 0.0 "$g(0) start"; # SUMO-ID: 0\n', {}, "activity file.* its mobility file"),
    "SUMO": ('<?xml version="1.0"?>\n<!-- a -->\n<fcd-export>', {}, "SUMO's XML.*xml2csv"),
    "ns-2": ("# made today\n$node_(0) set X_ 1.0\n", {}, "ns-2 movement file.* clients.mobility"),
    "libCacheSim": (
        zstandard(
            b"".join(struct.pack("<IQIq", time, 7, 4096, after) for time, after in enumerate([2, -1, 2**63 - 1]))
        ),
        {},
        "libCacheSim.* tracePrint",
    ),
    "LFS": ("version https://git-lfs.github.com/spec/v1\noid sha256:1\nsize 2\n", {}, "Git LFS pointer"),
    "cut Parquet": (parquet()[:-9], {}, "Parquet file is cut short"),
    "broken workbook": (zipped({"[Content_Types].xml": "<"}), {}, "cannot be read as an Excel workbook"),
    "null in Parquet": (parquet(item=["a", "b", "c", None]), {}, ", row 4: file, column 2 .item., is empty"),
    "NaN in Parquet": (parquet(item=[1, float("nan"), 2, 3]), {}, ", row 2: file"),
    "list in Parquet": (parquet(item=[[1]] * 4), {}, "item holds list"),
    "error in Excel": (workbook(log=[*CELLS, ["Bob", "#N/A", 5]]), {}, ":6: file, column 2 .item., is empty"),
    "cut JSON Lines": (json_lines(RECORDS)[:-9], {}, ":4: this is not valid JSON"),
    "missing key": (json_lines([*RECORDS, {"user": "a"}]), {}, ":5: file, column 2 .item., is empty"),
    "JSON by column": ('{"user": [1, 2], "item": [3, 4]}', {}, "user holds a list"),
    "a flat JSON list": ("[1, 2, 3]", {}, "record 1: .* not an object"),
    "JSON without keys": ("[[1, 2], [3, 4]]", {}, "record 1: .* not an object"),
    "cut log": (log(COMMON)[:-20], {}, ":4: .* not an access log's line"),
    "no such member": (zipped({"a.csv": CLEAN}), {"member": "b.csv"}, "did you mean a.csv"),
    "member of no zip": (CLEAN, {"member": "a"}, "not a zip archive"),
    "sheet of no workbook": (CLEAN, {"sheet": "a"}, "not an Excel workbook"),
}


@pytest.mark.parametrize(("content", "options", "message"), REFUSED.values(), ids=REFUSED)
def test_what_is_not_read_is_named(tmp_path, content, options, message):
    with pytest.raises(InputError, match=rf"trace\.csv.*{message}"):
        read(tmp_path, content, **options)


def test_a_logs_file_is_the_path_alone_and_every_line_is_accounted_for(tmp_path):
    asked = ["GET /a HTTP/1.1", "-", "GET /a HTTP/1.0", "GET /a", r"\x16\x03", "POST /b c?d HTTP/2.0"]
    text = "".join(f'::1 - - [03/Mar/2024:10:00:0{9 - n} +0100] "{line}" 200 -\n' for n, line in enumerate(asked))
    trace = read(tmp_path, text, client="1", file="6")
    assert [file for _, file, _ in requests(trace)] == ["/a", "/a", "/a", "/b c?d"]
    assert "skipped 2 line(s) that ask for no file, the first on line 2" in trace.notes
    assert "1 line(s) are not a successful GET, the first on line 6" in " ".join(trace.notes)
    assert requests(read(tmp_path, text, client="1", file="6", time="4"))[0][1] == "/b c?d"


def test_records_are_not_loose_values(tmp_path, monkeypatch):
    monkeypatch.setattr(json_records, "MAX_LOOSE_VALUES", 10)
    assert len(read(tmp_path, json.dumps([{"item": 1}] * 100), client="none").files) == 100


def test_zstandard_may_have_the_largest_window(tmp_path):
    options = {packing.zstd.CompressionParameter.window_log: 31}
    packed = packing.zstd.compress(
        CLEAN.encode(), options=options | {packing.zstd.CompressionParameter.content_size_flag: 0}
    )
    packed = packed[:5] + bytes([(31 - 10) << 3]) + packed[6:]  # as when zstd --long=31 reads a pipe
    assert requests(read(tmp_path, packed, **BY_TIME)) == REQUESTS


def with_xml(content, old, new):
    archive = zipfile.ZipFile(io.BytesIO(content))
    assert any(old in archive.read(name) for name in archive.namelist())
    return zipped({name: archive.read(name).replace(old, new) for name in archive.namelist()})


def test_a_formula_without_a_saved_value_is_refused_only_where_it_is_used(tmp_path):
    formulas = workbook(log=[*CELLS, ["=A2", "=B2", "=C2+1"]])
    no_value = re.search(rb"</f>(<v ?/>|<v></v>)", zipfile.ZipFile(io.BytesIO(formulas)).read(SHEET))[0]
    for content in (formulas, with_xml(formulas, no_value, b"</f><v>0</v>")):  # the second, as XlsxWriter does
        with pytest.raises(InputError, match=r":6: client, column 1 .user., is a formula without a saved value"):
            read(tmp_path, content)
    assert len(read(tmp_path, with_xml(formulas, no_value, b"</f><v>1700000000</v>")).files) == 5
    unused = workbook(log=[[*NAMES, "more"], *([*row, "=1+1"] for row in CELLS[1:])])
    assert requests(read(tmp_path, unused, **BY_TIME)) == REQUESTS


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (b'<row r="2000000000"><c r="A2000000000"><v>1</v></c></row>', "row 2,000,000,000 is beyond Excel's limit"),
        (b"<row>" + b"<c/>" * 1_000_000 + b"</row>", "row . is beyond Excel's limit"),
        (b'<row r="1000000"><c r="XFD1000000"><v>1</v></c></row>', "spans 1,000,000 rows and 16,384 columns"),
    ],
    ids=["far row", "long row", "far corner"],
)
def test_a_small_workbook_that_spans_too_much_is_refused(tmp_path, rows, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, with_xml(workbook(log=CELLS), b"</sheetData>", rows + b"</sheetData>"))


def test_formatted_empty_cells_do_not_count(tmp_path):
    far = b'<row r="1000000"><c r="XFD1000000" s="0"/></row></sheetData>'
    assert requests(read(tmp_path, with_xml(workbook(log=CELLS), b"</sheetData>", far), **BY_TIME)) == REQUESTS


def feature(coordinates, kind="Point", **properties):
    return {"type": "Feature", "properties": properties, "geometry": {"type": kind, "coordinates": coordinates}}


def collection(*features, **more):
    return json.dumps({"type": "FeatureCollection", **more, "features": features})


FEATURES = [
    feature([9.25, 45.5, 120], name="007", kind_of="roof", range=80, x=1, latitude=0),
    feature([[9.5, 45.125]], "MultiPoint", name="7", kind_of="pole", range="0.1 km"),
]
SITES = [
    ["name", "lon", "lat", "kind_of", "range"],
    ["007", 9.25, 45.5, "roof", 80],
    [7, 9.5, 45.125, "pole", "0.1 km"],
]


def test_positions_keep_their_further_columns_in_every_format(tmp_path):
    records = [dict(zip(SITES[0], row, strict=True)) for row in SITES[1:]]
    as_text = pa.Table.from_pylist([each | {key: str(each[key]) for key in ("name", "range")} for each in records])
    pq.write_table(as_text, buffer := io.BytesIO())
    texts = [collection(*FEATURES), json_lines(FEATURES), json_lines(records)]
    for content in (*map(str.encode, texts), workbook(sites=SITES), buffer.getvalue()):
        (path := tmp_path / "sites").write_bytes(content)
        positions = read_positions(path=path, id="name", class_="kind_of", radius="range")
        assert positions.geographic
        assert positions.coordinates.tolist() == [[45.5, 9.25], [45.125, 9.5]]
        assert positions.names == ["007", "7"]
        cells = {key: [cell for cell, _ in column] for key, column in positions.columns.items()}
        assert cells == {"class": ["roof", "pole"], "radius": ["80", "0.1 km"]}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (collection(*FEATURES, feature([[[0, 0]]], "Polygon")), "feature 3: the geometry is a Polygon"),
        (collection(*FEATURES, {"type": "Feature", "geometry": None}), "feature 3: latitude, column 2"),
        (collection(feature([45.5, 144.2])), "feature 1: latitude '144.2' is not between"),
        (collection(*FEATURES, crs={"properties": {"name": "EPSG:3857"}}), "export them in WGS 84"),
        (collection(), "no records or features"),
    ],
    ids=range(5),
)
def test_geojson_that_is_not_points_in_degrees_is_refused(write, text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read_positions(path=write("sites.geojson", text))
