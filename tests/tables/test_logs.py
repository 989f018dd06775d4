"""Who asked for what, in logs as servers and proxies really write them."""

import pytest

from simulator.errors import InputError
from simulator.tables.formats import source
from tests.tables.test_dialects import pairs
from tests.tables.test_trace import read

FIELDS = "#Fields: date time c-ip cs-method cs-uri-stem cs-uri-query sc-status sc-bytes\n"
DAY = "2024-01-31 10:00:0"


def common(*starts, ends=""):
    lines = (
        f'{start} [10/Oct/2020:13:55:0{n} -0700] "GET /{n} HTTP/1.1" 200 5{ends.format(n)}\n'
        for n, start in enumerate(starts)
    )
    return "".join(lines)


LOGS = {
    "queries": (
        f"{FIELDS}{DAY}1 a GET /w v=1 200 5\n{DAY}2 a GET /w v=2 404 5\n{DAY}3 a GET /w - 200 -\n",
        ["a /w?v=1", "a /w?v=2", "a /w"],
        "1 line(s) are not a successful GET, the first on line 3",
    ),
    "fields that change": (
        f"{FIELDS}{DAY}1 a GET /a - 200 5\n\ufeff#Version: 1.0\n#Fields: date time s-ip c-ip cs-uri-stem\n"
        f"\n{DAY}2 s b /a \n{FIELDS}{DAY}3 b GET /b x 200 5\n",
        ["a /a", "b /a", "b /b?x"],
        "skipped 4 comment line(s)",
    ),
    "dashes": (
        f"#Fields: date time c-ip cs-uri-stem\n{DAY}1 a /a\n{DAY}2 b -\n{DAY}2 - /b\n",
        ["a /a"],
        "skipped 1 row(s) with no client, the first on line 4",
    ),
    "quoted fields": (f'#Fields: date time cs(User-Agent) c-ip cs-uri\n{DAY}1 "x (y, z)" a /a\n', ["a /a"], ""),
    "tabs, and empty fields at both ends": (
        "#Fields: x-edge date time c-ip cs-uri-stem cs-uri-query\n\t2024-01-31\t10:00\ta\t/a b\t\n\t\t\n",
        ["a /a b"],
        "1 blank row",
    ),
    "a dash for the client": (common("a - -", "- - -"), ["a /0"], "skipped 1 row(s) with no client"),
    "proxies": (common("a, p - -", "b,q,p - -", "c - -"), ["a /0", "b /1", "c /2"], ""),
    "a server and proxies": (common("s:80 192.0.2.1, p - -", "s:80 ::1, p - -"), ["192.0.2.1 /0", "::1 /1"], ""),
    "a login with a space": (common("a - -", "b - guest user"), ["a /0", "b /1"], ""),
    "only logins with a space": (common("a - guest user", "b - A. N. Other"), ["a /0", "b /1"], ""),
    "a server and such a login": (common("s a - guest user", "s b - -"), ["a /0", "b /1"], ""),
    "one client": (common("p - -", "p - -"), ["p /0", "p /1"], "every row has the client 'p'; if that is a proxy"),
}


@pytest.mark.parametrize("block", [30, 1000])
@pytest.mark.parametrize(("content", "expected", "note"), LOGS.values(), ids=LOGS)
def test_a_log_gives_its_true_requests(tmp_path, monkeypatch, content, expected, note, block):
    monkeypatch.setattr(source, "BLOCK", block)
    trace = read(tmp_path, content)
    assert pairs(trace) == expected
    assert note in " ".join(trace.notes)


@pytest.mark.parametrize(
    ("content", "column"),
    [
        (common("192.0.2.9 - -", "192.0.2.9 - -", ends=' "-" "agent" "10.0.0.{}, 10.1.1.1"'), "extra1"),
        (common("10.0.0.0 192.0.2.9 - -", "10.0.0.1 192.0.2.9 - -"), "server"),
        (
            "#Fields: c-ip cs-uri-stem X-Forwarded-For\n192.0.2.9 /0 10.0.0.0,+10.1.1.1\n192.0.2.9 /1 10.0.0.1\n",
            "x-forwarded-for",
        ),
    ],
)
def test_clients_in_another_field_are_asked_about(tmp_path, content, column):
    with pytest.raises(InputError, match=f"may be a proxy; set client: {column} if it is"):
        read(tmp_path, content)
    assert pairs(read(tmp_path, content, client=column)) == ["10.0.0.0 /0", "10.0.0.1 /1"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (f"{FIELDS}{DAY}1 a GET /a - 200 5\n{DAY}1 a GET\n", ":3: .* lacks the fields that line 1 names"),
        (f"{DAY}1 a GET /a - 200 5\n{FIELDS}", ":1: .* no #Fields: line above it"),
        (common("a - -", "b - -", "s c - -"), ":3: .* not an access log's line"),
    ],
)
def test_a_line_that_does_not_fit_is_refused(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, content)


@pytest.mark.parametrize("form", ['a - - [02/Mar/2024:10:00:00 +0000] "{}" 200 1\n', "a,{}\n"], ids=["log", "table"])
def test_no_protocol_is_part_of_a_files_name(tmp_path, form):
    asked = [f"GET /a {protocol}" for protocol in ("HTTP/1.0", "HTTP/V1.0", "http/1.1", "HTTP/2", "HTTP", "RTSP/1.0")]
    lines = [form.format(request) for request in (*asked, "GET /a B/c http notes HTTP/1.1")]
    assert read(tmp_path, "user,url\n" * ("," in form) + "".join(lines)).file_names == ["/a", "/a B/c http notes"]


def test_a_log_gives_sizes(tmp_path):
    content = f"{FIELDS}{DAY}1 a GET /a - 206 5\n{DAY}2 b GET /a - 200 9\n{DAY}3 a GET /a - 304 -\n"
    trace = read(tmp_path, content, size="sc-bytes")
    assert (len(trace.files), trace.sizes.tolist()) == (3, [9])
    assert read(tmp_path, common("a - -"), size="bytes").sizes.tolist() == [5]
