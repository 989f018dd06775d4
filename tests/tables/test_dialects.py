"""Delimiters, quotes and comments in text tables, and the guesses at columns that are refused."""

import pytest

from simulator.errors import InputError
from simulator.tables import read_positions
from simulator.tables.formats import source
from tests.tables.test_trace import BODY, BY_TIME, CLEAN, REQUESTS, read, requests

NUMBERED = {"client": "1", "file": "2", "time": "3"}
FORMS = {
    "two colons": (BODY.replace(",", "::"), {}, ""),
    "two colons and quotes": (CLEAN.replace(",", "::").replace("Ann", '"Ann"'), {}, ""),
    "Hive": (BODY.replace(",", "\x01"), {}, ""),
    "carets": (CLEAN.replace(",", "^"), {}, ""),
    "any characters": (BODY.replace(",", "<>"), {"delimiter": "<>"}, ""),
    "a name in capitals": (CLEAN, {"delimiter": "Comma"}, ""),
    "a spelled tab": (CLEAN.replace(",", "\t"), {"delimiter": r"\t"}, ""),
    "comments": ("# one\n#two\n" + CLEAN.replace("300\n", "300\n# a, b, c\n#d\n") + "#", {}, "3 comment line(s), the"),
    "comments among quotes": (CLEAN.replace("Ann,007", '"Ann",007').replace("300\n", "300\n# a\n"), {}, "1 comment"),
    "a quote in a comment": (CLEAN.replace("300\n", '300\n# a,"b\n'), {}, "1 comment line(s), the first on line 3"),
    "a comment that is no header": ("# user, kind [a, b], item, time\n" + BODY, NUMBERED, "line 2 is read as data"),
    "a comment that is the header": ("# made today\n# user, item, time\n" + BODY, {}, "column 1 (user)"),
    "a header after #": ("#" + CLEAN, {}, "column 1 (#user)"),
    "another mark": ("% a,b,1\n" + BODY + "%c,d,2\n", {"comment": "%"}, "1 comment line"),
    "a row put out of use": (CLEAN + "#Bob,7,1700000000\n", {"comment": "#"}, "1 comment line"),
}


@pytest.mark.parametrize("block", [30, 1000])
@pytest.mark.parametrize(("content", "options", "note"), FORMS.values(), ids=FORMS)
def test_every_form_gives_the_clean_result(tmp_path, monkeypatch, content, options, note, block):
    monkeypatch.setattr(source, "BLOCK", block)
    trace = read(tmp_path, content, **options, **BY_TIME)
    assert requests(trace) == REQUESTS
    assert note in "\n".join(trace.notes)


def pairs(trace):
    return [f"{client} {file}" for client, file, _ in requests(trace)]


@pytest.mark.parametrize(
    ("content", "options", "expected", "note"),
    [
        ("user,item\n#a,1\nb,2\n", {}, ["#a 1", "b 2"], "1 row(s) start with #"),
        ("user,item\n# a,1\nb,2\n", {"comment": "none"}, ["# a 1", "b 2"], ""),
        ('user,item,text\na,1,"x\n# y"\nb,2,z\n', {}, ["a 1", "b 2"], "line break"),
        ('user,item,text\na,1,"x\nred, green, blue\ny"\n', {}, ["a 1"], "line break"),
        ("#\tuser\titem\n1\ta\tb\n", {}, ["a b"], ""),
        ("fe80::1,1\nfe80::2,2\n", {"header": False}, ["fe80::1 1", "fe80::2 2"], ""),
        ("fe80::1 1\nfe80::2 2\n", {"header": False}, ["fe80::1 1", "fe80::2 2"], ""),
        ("1::A, B::9::9\n2::C, D::9::9\n", {"client": "1", "file": "2"}, ["1 A, B", "2 C, D"], ""),
        ("user,url\na,GET /a HTTP/1.1\nb,GET /a HTTP/1.0\nc,GET LOST\n", {}, ["a /a", "b /a", "c GET LOST"], "method"),
        ("user,item\na,b c\na,b\xa0c\n", {}, ["a b c", "a b\xa0c"], "differ only in their spaces"),
        ("No,item\n1,b\n", {"client": "no"}, ["1 b"], ""),
        ("user,item,ip\na,b,1\n", {}, ["a b"], ""),
    ],
)
def test_what_only_looks_special_is_data(tmp_path, content, options, expected, note):
    trace = read(tmp_path, content, **options)
    assert pairs(trace) == expected
    assert note in "\n".join(trace.notes)


STRAY_QUOTES = {
    "two that pair up": 'a|1|"Half\nb|2|x\nc|3|12"\n',
    "one": 'a|1|"Half\nb|2|x\nc|3|y\n',
    "text after one": 'a|1|"Heroes" live\nb|2|x\nc|3|y\n',
}


@pytest.mark.parametrize("rows", STRAY_QUOTES.values(), ids=STRAY_QUOTES)
@pytest.mark.parametrize("before", [0, 300])
def test_stray_quotes_swallow_no_row(tmp_path, rows, before):
    text, expected = "user|item|title\n" + "z|0|x\n" * before + rows, ["z 0"] * before + ["a 1", "b 2", "c 3"]
    trace = read(tmp_path, text.replace("|", "\t"))
    assert pairs(trace) == expected
    assert "quotes are read as plain text" in " ".join(trace.notes)
    with pytest.raises(InputError, match=f":{before + 2}: .*set quotes: false"):
        read(tmp_path, text.replace("|", ","))
    assert pairs(read(tmp_path, text.replace("|", ","), quotes=False)) == expected


SIZES = "0 1 950000000\n0 2 700000000\n1 1 950000000\n"
DAYS = "date,start time,item,user\n31,2024-03-31 09:00,a,u\n1,2024-04-01 08:00,b,u\n"
ADVICE = {
    "one row after all": ('user,item,text\nu,a,"x\ny,z,w"\nu,b,x\n', "quotes: true", {"quotes": True}),
    "a comment's mark": ("user,item\nu,a\n% x\nu,b\n", 'comment: "%"', {"comment": "%"}),
    "an unusual delimiter": ("user@item\nu@a\nu@b\n", "set delimiter", {"delimiter": "@"}),
    "empty times": ("user,item,time\nu,a,5\nu,b,\n", ":3: .* time: none", {"time": "none"}),
    "a date beside times of day": (
        "user,item,day,time\nu,b,2024-01-02,09:00\nu,a,2024-01-01,10:00\n",
        r"time: 3\+4",
        {"time": "3+4"},
    ),
    "day of the month": (DAYS, "days of the month; set time: 2 for", {"time": "2"}),
    "day of the month alone": ("date,item,user\n31,a,u\n1,b,u\n", "time: none", {"time": "none"}),
    "days that are the time": ("date,item,user\n9,b,u\n1,a,u\n", "time: 1 if", {"time": "1"}),
    "duration": ("user,item,time,at\nu,b,5,2024-01-02\nu,a,9,2024-01-01\nu,c,1,2024-01-03\n", "time: 4", {"time": "4"}),
}


@pytest.mark.parametrize(("content", "message", "options"), ADVICE.values(), ids=ADVICE)
def test_advice_works_when_followed(tmp_path, content, message, options):
    with pytest.raises(InputError, match=message):
        read(tmp_path, content)
    assert pairs(read(tmp_path, content, **options))[:2] == ["u a", "u b"]


@pytest.mark.parametrize("content", [SIZES, SIZES.replace("700000000", "700")])
def test_sizes_are_not_taken_for_times(tmp_path, content):
    with pytest.raises(InputError, match=r"time or a size; set client, file and time .* client: none"):
        read(tmp_path, content)
    trace = read(tmp_path, content, time="1", file="2", client="none").dealt(["a", "b"])
    assert pairs(trace) == ["a 1", "a 1", "b 2"]


@pytest.mark.parametrize("content", ["item\na\nb\n", "1\n2\n"])
def test_a_plain_list_is_a_trace_without_clients(tmp_path, content):
    with pytest.raises(InputError, match="set client: none"):
        read(tmp_path, content)
    assert read(tmp_path, content, client="none").file_names == content.split()[-2:]


@pytest.mark.parametrize(
    ("rows", "order", "latitude"),
    [
        ("10.41,53.20\n9.86,52.11\n", "lon-lat", 53.2),
        ("-37.8,144.9\n-33.9,151.2\n", "lat-lon", -37.8),
        ("10.41,53.2\n", "lon-lat", 53.2),
    ],
)
def test_x_and_y_that_may_be_degrees_are_refused(write, rows, order, latitude):
    path = write("sites.csv", "X,Y\n" + rows)
    with pytest.raises(InputError, match=f"set coordinates to metres or feet, or to {order} for degrees"):
        read_positions(path=path)
    assert read_positions(path=path, coordinates=order).coordinates[0, 0] == latitude
    assert not read_positions(path=path, coordinates="metres").geographic
    assert not read_positions(path=path, x="1", y="2").geographic
    assert not read_positions(path=write("sites.csv", "x (m),y (m)\n" + rows)).geographic


def test_a_small_plan_in_metres_is_read_with_a_note(write):
    positions = read_positions(path=write("room.csv", "x,y\n0.5,12.5\n30.5,2.5\n"))
    assert not positions.geographic
    assert "read as metres; set coordinates if they are feet or degrees" in positions.notes[-1]
