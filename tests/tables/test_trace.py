import csv
import gzip
import io
import subprocess
import sys
from collections import Counter

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from simulator.errors import InputError
from simulator.tables import read_trace
from simulator.tables.formats import source

CLEAN = "user,item,timestamp\nAnn,007,1700000300\nJosé,7,1700000100\nAnn,NA,1700000100\nJosé,7,1700000900\n"
BODY = CLEAN.split("\n", 1)[1]
REQUESTS = [("José", "7", 0), ("José", "7", 8), ("Ann", "NA", 0), ("Ann", "007", 2)]
BY_TIME = {"epochs_by": "time", "window": 100}


def read(folder, content, **options):
    path = folder / "trace.csv"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_trace(path=path, **options)


def requests(trace):
    rows = zip(trace.clients.tolist(), trace.files.tolist(), trace.epochs.tolist(), strict=True)
    return [(trace.client_names[client], trace.file_names[file], epoch) for client, file, epoch in rows]


def assert_is_plain_reading(trace, rows, window):
    rows = sorted(rows, key=lambda row: row[2])
    clients = {client: number for number, client in enumerate(dict.fromkeys(row[0] for row in rows))}
    assert trace.client_names == list(clients)
    assert trace.file_names == [file for file, _ in Counter(row[1] for row in rows).most_common()]
    expected = [(client, file, (time - rows[0][2]) // window) for client, file, time in rows]
    assert requests(trace) == sorted(expected, key=lambda row: clients[row[0]])
    assert trace.clients.dtype == trace.files.dtype == trace.epochs.dtype == np.int32


FORMS = {
    "clean": (CLEAN, "client is column 1 (user), file is column 2 (item), time is column 3 (timestamp)"),
    "semicolons": (CLEAN.replace(",", ";"), ""),
    "tabs": (CLEAN.replace(",", "\t"), ""),
    "pipes": (CLEAN.replace(",", "|"), ""),
    "spaces": ("# " + CLEAN.replace(",", "  "), ""),
    "sep line": ("sep=;\n" + CLEAN.replace(",", ";"), ""),
    "no header": (BODY, "no header: line 1"),
    "title": ("Requests, March\n\n" + CLEAN, "1 title row(s) above line 3"),
    "title from Excel": ("Requests,,\n,,\n" + CLEAN, "'Requests'"),
    "title and no header": ("Requests\n" + BODY, "1 title row"),
    "export details": ("User:,Bob,Date:,today\n" + CLEAN, "1 title row"),
    "blank rows": (CLEAN.replace("300\n", "300\n\n  \n,,\n"), "3 blank row(s), the first on line 3"),
    "repeated header": (CLEAN.replace("300\n", "300\n\ufeffUser,Item,Timestamp\n"), "1 repeat(s) of the header"),
    "header spelling": ("User ID,MOVIE_ID,Time (s)\n" + BODY, ""),
    "padding": (CLEAN.replace(",", " ,\xa0"), ""),
    "padded quotes": (CLEAN.replace("Ann,", ' "Ann" ,'), ""),
    "trailing columns": (CLEAN.replace("\n", ",,\n"), ""),
    "trailing column in rows only": ("user,item,time\n" + BODY.replace("\n", ",\n"), ""),
    "no final line end": (CLEAN.strip(), ""),
    "CRLF": (CLEAN.replace("\n", "\r\n"), ""),
    "CR": (CLEAN.replace("\n", "\r"), ""),
    "BOM": (CLEAN.encode("utf-8-sig"), ""),
    "UTF-16": (CLEAN.encode("utf-16"), ""),
    "UTF-16 without a BOM": (CLEAN.encode("utf-16-be"), ""),
    "cp1252": (CLEAN.encode("cp1252"), "line 3 is not UTF-8, so such text is read as cp1252; set encoding"),
    "merged encodings": (CLEAN.encode().replace("é".encode(), b"\xe9", 1), "cp1252"),
    "separate accent": (CLEAN.replace("é", "e\u0301", 1), ""),
    "gzip": (gzip.compress(CLEAN.encode("utf-16")), ""),
    "milliseconds": (CLEAN.replace("00\n", "00000\n"), "ms since 1970"),
    "decimal comma": (CLEAN.replace(",", ";").replace("00\n", "00,25\n"), "decimal comma"),
}


@pytest.mark.parametrize(("content", "note"), FORMS.values(), ids=FORMS)
def test_every_form_gives_the_clean_result(tmp_path, content, note):
    trace = read(tmp_path, content, **BY_TIME)
    assert requests(trace) == REQUESTS
    assert note in "\n".join(trace.notes)


NUMBERED = {"client": "1", "file": "2"}
AMBIGUOUS = {
    "two clients": ("user,client,item\na,b,c\n", ":1: client could be column 1 .user. or column 2", {"client": "USER"}),
    "unusual names": ("who,what\na,c\n", ":1: .* set header", NUMBERED | {"header": True}),
    "all text": ("a,c\n", ":1: .* could be a header or data", {"header": False}),
    "no usual name": ("who,item,n\na,c,1\n", ":1: .* no usual name for the client; set client", {"client": "who"}),
    "ratings": ("a,c,4.5\n", ":1: .* set client, file and time", NUMBERED),
    "header from pandas": ("0,1\na,c\n", ":1: .* set header", {"header": True, "client": "0", "file": "1"}),
    "two delimiters": ("a,c,x|y,1\n", "set delimiter to pipe or comma", NUMBERED | {"delimiter": "comma"}),
    "data above the header": ("b,d\nuser,item\na,c\n", ":1: .* set skip_lines: 1", {"skip_lines": 1}),
}


@pytest.mark.parametrize(("content", "message", "options"), AMBIGUOUS.values(), ids=AMBIGUOUS)
def test_an_ambiguous_table_names_the_option_that_resolves_it(tmp_path, content, message, options):
    with pytest.raises(InputError, match=message):
        read(tmp_path, content)
    assert requests(read(tmp_path, content, **options)) == [("a", "c", 0)]


REFUSED = {
    "short row": (CLEAN + "\nBob,7\n", {}, ":7: the row 'Bob', '7' has 2 cell"),
    "long row": (CLEAN + "Smith, Bob,7,1700000000\n", {}, ":6: .* 4 cell.* put quotes"),
    "shift into an empty column": ("user,item,note\na,b,\na,b,\nc,d,e,\n", {}, ":4: .* 4 cell"),
    "after a quoted line break": (CLEAN + '"B\nob",7,1700000000\nBob\n', {}, ":8: the row 'Bob'"),
    "empty id": (CLEAN + '"",7,1700000000\n', {}, ":6: client, column 1 .user., is empty"),
    "footer": (CLEAN + "(4 rows)\n", {}, ":6: .* footer"),
    "totals": ("user,item\na,1\nTotal,1\n", {}, ":3: .* footer"),
    "open quote": (CLEAN.replace("Ann,NA", '"Ann,NA'), {}, ":4: a quoted cell does not end"),
    "two open quotes": (CLEAN.replace("Ann", '"Ann'), {}, ":2: a quoted cell does not end"),
    "empty": ("", {}, "empty"),
    "header only": ("user,item\n\n", {}, ":1: .* no rows"),
    "one column": ("user\nAnn\n", {}, "set delimiter"),
    "wrong delimiter": (CLEAN, {"delimiter": "tab"}, "set delimiter"),
    "truncated gzip": (gzip.compress(CLEAN.encode())[:-9], {}, "cut short"),
    "truncated UTF-16": (CLEAN.encode("utf-16")[:-1], {}, "cut short"),
    "workbook": (b"PK\x03\x04" + bytes(30), {}, "Excel workbook"),
    "binary": (bytes(range(256)) * 4, {}, "binary"),
    "unknown encoding": (CLEAN, {"encoding": "zip"}, "encoding zip is unknown"),
    "wrong encoding": (CLEAN.encode("cp1252"), {"encoding": "utf-8"}, ":3: this line is not utf-8"),
    "misspelt column": (CLEAN, {"file": "itme"}, "did you mean item"),
    "column 0": (CLEAN, {"file": "0"}, "from 1 to 3"),
    "same column twice": (CLEAN, {"file": "1"}, "client and file are both column 1"),
    "no window": (CLEAN, {"epochs_by": "time"}, "window: 1 h"),
    "unused window": (CLEAN, {"window": 5}, "set epochs_by: time"),
    "no time": ("user,item\na,b\n", BY_TIME, "set time"),
}


@pytest.mark.parametrize(("content", "options", "message"), REFUSED.values(), ids=REFUSED)
def test_a_faulty_table_is_refused_with_its_line(tmp_path, content, options, message):
    with pytest.raises(InputError, match=rf"trace\.csv.*{message}"):
        read(tmp_path, content, **options)


def test_a_folder_and_a_missing_file_are_refused(tmp_path):
    with pytest.raises(InputError, match="folder"):
        read_trace(path=tmp_path)
    with pytest.raises(InputError, match="no such file"):
        read_trace(path=tmp_path / "absent.csv")


@pytest.mark.parametrize(
    ("limit", "text"), [("MAX_CHARACTERS", CLEAN * 20), ("MAX_LINES", "\n" * 2000), ("MAX_LINE_LENGTH", "a" * 2000)]
)
def test_limits_apply_to_the_unpacked_text(tmp_path, monkeypatch, limit, text):
    monkeypatch.setattr(source, limit, 1000)
    monkeypatch.setattr(source, "BLOCK", 100)
    with pytest.raises(InputError, match=r"over 1,000 .* limit"):
        read(tmp_path, gzip.compress((CLEAN + text).encode()))


def test_the_code_page_changes_names_but_not_which_are_equal(tmp_path):
    names = ["Иван", "Ивана"]  # in cp866, the last letter is the byte of a no-break space in cp1252
    content = f"user,item\n{names[0]},1\n{names[1]},1\n".encode("cp866")
    assert read(tmp_path, content).clients.tolist() == [0, 1]
    assert read(tmp_path, content, encoding="cp866").client_names == names


def test_without_times_the_order_is_the_files(tmp_path):
    trace = read(tmp_path, "user,item\nann,1\nAnn,2\nann,3\n")
    assert requests(trace) == [("ann", "1", 0), ("ann", "3", 0), ("Ann", "2", 0)]
    assert "order of the file" in trace.notes[-1]
    assert "differ only in case" in trace.notes[-2]


IDS = st.sampled_from(["7", "007", "7.0", "NA", "null", "a,b", "a;b", 'say "a"', "two\nlines", "é", "#1", "a b"])


@settings(max_examples=50)
@given(
    rows=st.lists(st.tuples(IDS, IDS, st.integers(-5, 20)), min_size=1, max_size=25),
    delimiter=st.sampled_from(",;\t"),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    block=st.integers(1, 200),
)
def test_any_trace_in_any_blocks_matches_a_plain_reading(tmp_path_factory, rows, delimiter, quoting, block):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, quoting=quoting).writerows([("user", "item", "time"), *rows])
    folder = tmp_path_factory.getbasetemp()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(source, "BLOCK", block)
        patch.setattr("simulator.tables.formats.rows._CELLS_AT_A_TIME", block // 10)
        trace = read(folder, text.getvalue(), epochs_by="time", window=3, time_unit="s")
        with pytest.raises(InputError, match=f":{len(text.getvalue().splitlines()) + 1}: the row 'end'"):
            read(folder, text.getvalue() + "end")
    assert_is_plain_reading(trace, rows, 3)


def test_movielens_matches_a_plain_reading(public_data):
    path = public_data / "movielens" / "ratings.csv"
    with path.open(newline="") as file:
        rows = [(row["userId"], row["movieId"], int(row["timestamp"])) for row in csv.DictReader(file)]
    assert_is_plain_reading(read_trace(path=path, epochs_by="time", window=86_400), rows, 86_400)
    trace = read_trace(path=path)
    assert (len(trace.clients), len(trace.client_names), len(trace.file_names)) == (100_836, 610, 9_724)
    assert not trace.epochs.any()


def test_importing_the_readers_loads_neither_pandas_nor_pyarrow():
    code = "import sys, simulator.tables; print({'pandas', 'pyarrow'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_rows_with_an_empty_cell_are_skipped_and_counted_on_request(tmp_path):
    content = CLEAN + "Bob,7,\n,7,NA\nBob,7,NA\n"
    with pytest.raises(InputError, match=r":7: client, .* skip_empty: true"):
        read(tmp_path, content, **BY_TIME)
    trace = read(tmp_path, content, skip_empty=True, **BY_TIME)
    assert requests(trace) == REQUESTS
    assert "skipped 1 row(s) with no client, the first on line 7" in trace.notes
    assert "skipped 2 row(s) with no time, the first on line 6" in trace.notes


@pytest.mark.parametrize(
    ("name", "cells"),
    [
        ("Start Time", ["2024-03-02 21:00:00", "2024-03-01 21:00:00"]),
        ("Seen", ["02.03.2024 21:00", "01.03.2024 21:00"]),
        ("Viewing date", ["2 March 2024", "1 March 2024"]),
        ("session_start", ["20", "5"]),
    ],
)
def test_a_time_under_an_unusual_name_is_asked_about_if_it_changes_the_order(tmp_path, name, cells):
    rows = [f"u,{item},{cell},00:20:00\n" for item, cell in zip("ba", cells, strict=True)]
    header = f"user,item,{name},Watch time\n"
    with pytest.raises(InputError, match=f"set time: 3 to sort them by column 3 .{name}., or time: none"):
        read(tmp_path, header + "".join(rows))
    assert read(tmp_path, header + "".join(rows), time="3", date_order="dmy").file_names == ["a", "b"]
    if name != "Seen":  # whose order of day and month is open
        assert read(tmp_path, header + "".join(reversed(rows))).file_names == ["a", "b"]


def test_durations_and_addresses_are_not_asked_about(tmp_path):
    assert read(tmp_path, "user,item,watch_time,via\nu,b,20,10.0.0.2\nu,a,5,10.0.0.1\n").file_names == ["b", "a"]


@pytest.mark.parametrize(
    ("name", "cells", "sizes", "note"),
    [
        ("size", "5 7 7 9", [7, 5, 9], "from 5 to 9 bytes"),
        (
            "size",
            "5 7 3 9",
            [7, 5, 9],
            "1 file(s) have rows of different sizes, as after a partial download, such as on line 4",
        ),
        ("size", "- 0 8 4", [8, 6, 4], "1 file(s), such as a, have no size above 0"),
        ("size_mb", "1,5 2 2 1.000", [2e6, 1.5e6, 1e9], "size is read in MB"),
        ("Size (KiB)", "1 2 2 3MB", [2048, 1024, 3e6], ""),
    ],
)
def test_each_file_gets_its_largest_size(tmp_path, name, cells, sizes, note):
    rows = "".join(f"u;{file};{cell}\n" for file, cell in zip("abbc", cells.split(), strict=True))
    trace = read(tmp_path, f"user;item;{name}\n{rows}", size=name)
    assert (trace.file_names, trace.dealt(["x"]).sizes.tolist()) == (["b", "a", "c"], sizes)
    assert note in " ".join(trace.notes)
    assert read(tmp_path, f"user;item;{name}\n{rows}").sizes is None


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        ("big", ":2: size 'big' is not a number"),
        ("-5", ":2: size '-5' is not between"),
        ("1e999", "is not between"),
        ("5 Mb", ":2: .* bits or bytes"),
        ("1.5", ":2: .* not a whole number of bytes"),
        ("1.200", ":2: .* set decimal"),
        ("0", "no row has a size"),
    ],
)
def test_a_doubtful_size_is_refused(tmp_path, cell, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, f"user;item;size\nu;a;{cell}\n", size="size")
