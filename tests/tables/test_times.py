from datetime import datetime, timedelta, timezone

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from simulator.errors import InputError
from simulator.tables import read_trace
from simulator.tables.formats import source


def epochs(folder, times, window=1, names="time", **options):
    """The window of each time, in the order given."""
    path = folder / "times.tsv"
    rows = "".join(f"{row}\tfilm\t{time}\n" for row, time in enumerate(times))
    path.write_text(f"user\titem\t{names}\n{rows}", encoding="utf-8")
    trace = read_trace(path=path, epochs_by="time", window=window, **options)
    by_row = dict(zip(trace.client_names, trace.epochs.tolist(), strict=True))
    return [by_row[str(row)] for row in range(len(times))]


FORMATS = [
    "%Y-%m-%d %H:%M:%S",
    "%Y-%m-%dT%H:%M:%S.%fZ",
    "%Y/%m/%d %H:%M:%S UTC",
    "%d/%m/%Y %H:%M:%S",
    "%d.%m.%Y, %H:%M:%S",
    "%m/%d/%Y %I:%M:%S %p",
    "%d-%b-%y %H:%M:%S",
    "%A, %B %d, %Y at %I:%M:%S\u202f%p",
    "%a %b %d %H:%M:%S %Y",
    "%Y%m%d%H%M%S",
    "%Y%m%dT%H%M%S%z",
    "%d/%b/%Y:%H:%M:%S %z",
    "%a, %d %b %Y %H:%M:%S %z",
]
ZONES = st.sampled_from([timezone(timedelta(minutes=minutes)) for minutes in (0, -210, 345, 840)])
MOMENTS = st.datetimes(datetime(1990, 1, 1), datetime(2040, 1, 1), timezones=ZONES)


@pytest.mark.parametrize("form", FORMATS)
@settings(max_examples=5)
@given(moments=st.lists(MOMENTS, min_size=1, max_size=8))
def test_dates_agree_with_the_standard_library(tmp_path_factory, form, moments):
    texts = [moment.strftime(form) for moment in [*moments, datetime.fromisoformat("2024-02-29T12:00+01:00")]]
    parsed = [datetime.strptime(text, form) for text in texts]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(source, "BLOCK", 100)
        found = epochs(tmp_path_factory.getbasetemp(), texts)
    assert found == [(moment - min(parsed)) // timedelta(seconds=1) for moment in parsed]


@pytest.mark.parametrize(
    ("times", "options", "expected"),
    [
        (["1/31/2024 12:05 AM", "1/31/2024 12:05 pm", "2/1/2024 1 AM", "1/31/2024"], {"window": 3600}, [0, 12, 25, 0]),
        (["2024-10-27T02:30+02:00", "2024-10-27T02:10+01:00"], {"window": 60}, [0, 40]),
        (["1st Sept 2024", "Sep. 3, 2024"], {"window": 86_400}, [0, 2]),
        (["01/02/2024 10:00", "01/02/2024 10:01"], {}, [0, 60]),  # either order gives these
        (["01/02/2024", "02/02/2024"], {"window": 86_400, "date_order": "dmy"}, [0, 1]),
        (["01/02/2024", "02/02/2024"], {"window": 86_400, "date_order": "mdy"}, [0, 31]),
        (["24/01/31", "24/02/01"], {"window": 86_400, "date_order": "ymd"}, [0, 1]),
        (["2024-01-01\t23:59", "2024-01-02\t00:01"], {"names": "Date\tTime"}, [0, 120]),
        (["2024-01-01\t23:59", "2024-01-02\t00:01"], {"names": "day\tclock", "time": "day+clock"}, [0, 120]),
        (["[03/Feb/2024:08:10:05", "[03/Feb/2024:08:12:00"], {}, [0, 115]),
        (["[03/Feb/2024:08:10:05 +0100]", "[03/Feb/2024:08:10:05 +0000]"], {}, [0, 3600]),
        (["9:30", "09:30:20", "09:30:10.5", "1 PM"], {"window": 0.5}, [0, 40, 21, 25_200]),
        (["23:59:59", "24:00:00", "1:00:00:01", "100:00:00"], {}, [0, 1, 2, 273_601]),  # as SUMO writes them
        (["1 day, 0:00:05", "0 days 00:00:05"], {}, [86_400, 0]),  # as Python and pandas write durations
        (["0", "0.3", "0.29", "0.7"], {"window": 0.1, "time_unit": "s"}, [0, 3, 2, 7]),
        (["1700000000.1", "1700000000.3", "1700000000.299"], {"window": 0.1}, [0, 2, 1]),
        (["1700000000000000002", "1700000000000000001"], {"window": 1e-9}, [1, 0]),
        (["45292.5", "45293"], {"window": 3600, "time_unit": "d"}, [0, 12]),
        (["20240131", "20240201"], {"window": 86_400}, [0, 1]),
        (["20240131", "20240201"], {"time_unit": "s"}, [0, 70]),
    ],
)
def test_times_fall_in_the_right_window(tmp_path, times, options, expected):
    assert epochs(tmp_path, times, **options) == expected


@pytest.mark.parametrize(
    ("times", "options", "message"),
    [
        (["02/02/2024", "01/02/2024"], {}, ":3: time '01/02/2024' .* set date_order to dmy or mdy"),
        (["24/01/31", "24/02/01"], {}, ":2: .* set date_order to dmy or ymd"),
        (["31/01/2024", "01/31/2024"], {}, ":3: .* order dmy, which line 2 has"),
        (["31/01/2024"], {"date_order": "mdy"}, ":2: .* with date_order: mdy"),
        (["2024-02-29", "2023-02-29"], {}, ":3: .* not a real date"),
        (["2024-01-01 13:00 PM"], {}, ":2: .* not a real date"),
        (["2024-01-01", "9999-12-31"], {}, ":3: .* between the years"),
        (["2024-01-01", "soon", "2024-13-01"], {}, ":3: time 'soon' is not a date"),
        (["2024-01-01 10:00Z", "2024-01-01 10:00"], {}, ":3: .* no time zone"),
        (["2024-01-01 10:00 CST"], {}, ":2: .* write an offset"),
        (["1 Okt 2024"], {}, ":2: .* not English"),
        (["2024-01-01 10:00", "10:30"], {}, ":3: .* has no date, unlike the first row"),
        (["Mon 10:30"], {}, ":2: .* is not a date"),
        (["23:58", "23:59", "00:01", "00:02"], {}, ":4: time '00:01' .* may be of another day"),
        (["00:02", "00:01", "23:59", "23:58"], {}, ":4: time '23:59' .* may be of another day"),
        (["2024-01-01\t1700000000"], {"names": "date\ttime"}, ":2: .* set time"),
        (["2024-01-01"], {"time_unit": "s"}, ":2: .* cannot apply"),
        (["1700000000", "2024-01-01"], {}, ":3: .* not a number"),
        (["1700000000", "1700000000000"], {}, ":3: .* looks like ms since 1970, but line 2 looks like s"),
        (["1.7E+12"], {}, ":2: .* rounded by a spreadsheet"),
        (["5", "0"], {}, ":3: .* set time_unit"),
        (["0", "100000"], {"time_unit": "d"}, ":3: .* longer window"),
    ],
)
def test_doubtful_times_are_refused(tmp_path, times, options, message):
    with pytest.raises(InputError, match=message):
        epochs(tmp_path, times, **options)
