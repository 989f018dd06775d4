"""YAML as people type and save it."""

import pytest

from simulator import load_scenario

CLEAN = """\
    name: café
    seed: 10
    library: {files: 1000, file_size: 30 MB}
    macrocell:
      rate: 100 Mbit/s
    femtocaches:
      radius: 100 m
      rate: 100 Mbit/s
    requests: {model: zipf, exponent: 0.8}
    schedulers: [gvs-ggc, tabu]
"""


@pytest.mark.parametrize(
    ("clean", "typed"),
    [
        ("\n", "\r\n"),
        ("seed: 10", "seed:\N{NO-BREAK SPACE}10\n    description:"),
        ("1000", "1e3"),
        ("1000", "1_000"),
        ("1000", "'1000'"),
        ("seed: 10", "seed: 010"),
        ("100 m", "100m"),
        ("100 m", "0.1 KM"),
        ("100 m", "100"),
        ("100 Mbit/s", "100Mbps"),
        ("100 Mbit/s", "12.5 MB/s"),
        ("100 Mbit/s", "1e8"),
        ("30 MB", "240 Mbit"),
        ("0.8", "80%"),
        ("gvs-ggc", "GVS_GGC"),
        ("{model: zipf, exponent", "{Model: Zipf, EXPONENT"),
        ("femtocaches:", "Femtocaches:"),
        ("[gvs-ggc, tabu]", "gvs-ggc, tabu"),
        ("macrocell:\n      rate: 100 Mbit/s", "x-fast: &fast {rate: 100 Mbps}\n    macrocell: {<<: *fast}"),
        ("radius: 100 m", "<<: {radius: 5, count: 32}\n      radius: 100 m"),
        ("    name:", "    ---\n    name:"),
    ],
)
def test_other_spellings_give_the_clean_result(write, clean, typed):
    assert clean in CLEAN
    assert (
        load_scenario(write("b.yaml", CLEAN.replace(clean, typed))).settings
        == load_scenario(write("a.yaml", CLEAN)).settings
    )


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_encodings(write, encoding):
    assert load_scenario(write("a.yaml", CLEAN, encoding)).name == "café"


@pytest.mark.parametrize("name", ["no", "on", "010", "1e3"])
def test_names_stay_text(write, name):
    scenario = load_scenario(write("a.yaml", f"name: {name}\nschedulers: [{{name: tabu, label: {name}}}]"))
    again = load_scenario(write("b.yaml", scenario.to_yaml()))
    assert again.name == again.settings.schedulers[0].label == name
