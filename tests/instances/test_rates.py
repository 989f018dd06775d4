"""Instance files with rates."""

import json

import pytest

from simulator import InputError, load_instance, save_instance

# A file is 80 Mbit: 32 s for ann, 4 s for bob, 10 s for eve, and 0.8 s for joe at the default 100 Mbit/s.
RATED = """
    file_size: 10 MB
    femtocaches:
      roof: {has: [news, song]}
    clients:
      ann: {wants: news, has: [film], rate: 2.5 Mbit/s}
      bob: {wants: film, has: [news], rate: 20000000}
      eve: {wants: song, rate: 1 MB/s}
      joe: {wants: map}
      far: {wants: game, rate: 0}
"""


@pytest.mark.parametrize("name", ["out.json", "out.yaml"])
def test_units_and_a_missing_rate_survive_saving(write, tmp_path, name):
    instance = load_instance(write("in.yaml", RATED))
    save_instance(instance, tmp_path / name)
    for each in (instance, load_instance(tmp_path / name)):
        assert (each.file_size, each.rates.tolist()) == (10e6, [2.5e6, 20e6, 8e6, 100e6, 0])


def test_the_file_size_has_a_default(write):
    assert load_instance(write("a.yaml", "clients: {u: {wants: f, rate: 24 Mbit/s}}")).airtimes.tolist() == [10]


@pytest.mark.parametrize(
    ("arguments", "airtime", "bound"),
    [
        (["unicast"], 32 + 4 + 10 + 0.8, None),
        (["no-fc"], 32 + 10 + 0.8, None),
        (["optimal"], 32 + 0.8, None),  # The femtocache saves a channel only by serving eve.
        (["tabu", "--set", "objective=airtime"], 4 + 10 + 0.8, None),  # It saves more time by serving ann.
        (["optimal", "--set", "objective=airtime"], 4 + 10 + 0.8, pytest.approx(14.8)),
    ],
)
def test_solve_prints_the_airtime(femtosim, write, arguments, airtime, bound):
    done = femtosim("solve", write("a.yaml", RATED), "--json", "--scheduler", *arguments)
    answer = json.loads(done.out)
    assert (done.status, answer["mbs_airtime"], answer["airtime_bound"]) == (0, pytest.approx(airtime), bound)


def test_bad_values_are_reported_with_their_lines(write):
    path = write(
        "a.yaml",
        """\
        file_size: 0
        clients:
          a: {wants: x, rate: -1}
          b: {wants: x, rate: fast}
          c: {wants: x, rate: 5 MB}
          d: {wants: x, rate: }
          e: {wants: x, rate: 0.5}
        """,
    )
    with pytest.raises(InputError) as caught:
        load_instance(path)
    assert str(caught.value).replace(str(path), "").splitlines() == [
        ":1: file_size is 0, but it must be at least 1",
        ":3: clients.a.rate is -1, but it must be at least 0",
        ":4: clients.b.rate is fast, but a number is needed",
        ":5: clients.c.rate is 5 MB, but MB is not a unit of data rate; write bit/s, kbit/s, Mbit/s, Gbit/s or MB/s",
        ":6: clients.d.rate is empty, but a number is needed",
        ":7: clients.e.rate is 0.5, but it must be at least 1 bit/s, or 0 for a client out of the MBS's reach",
    ]
