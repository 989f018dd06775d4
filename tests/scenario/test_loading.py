"""Loading a scenario: defaults, mistakes, overrides and extending."""

import pytest

from simulator import load_scenario
from tests.cells import problems
from tests.documents.test_yaml import CLEAN


def test_defaults_are_the_large_network_and_follow_the_library():
    large, small = load_scenario({}).settings, load_scenario({"library": {"files": 15}}).settings
    assert (large.library.files, large.femtocaches.count, large.clients.count, large.macrocell.radius) == (
        100,
        32,
        150,
        350,
    )
    assert (large.femtocaches.cache, large.clients.initial_files) == (50, 10)
    assert (small.femtocaches.cache, small.clients.initial_files) == (8, 1)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("seed: 1\nepocs: 3", "a.yaml:2: epocs is not a known key; did you mean epochs?"),
        ("clients:\n  count: 1\n  Count: 2", "a.yaml:3: duplicate key count, first given at a.yaml:2"),
        ("backhaul:\n  latency: 10 MB", "a.yaml:2: backhaul.latency is 10 MB, but MB is not a unit of time"),
        ("femtocaches:\n\n  cache: 120", "a.yaml:3: femtocaches.cache is 120, but the library has only 100 files"),
        ("library: {file_size: 30 Mb}", "a.yaml:1: library.file_size is 30 Mb, but Mb could mean bits or bytes"),
        ("clients: {count: 0}", "a.yaml:1: clients.count is 0, but it must be at least 1"),
        ("clients: {count: 2.5}", "a.yaml:1: clients.count is 2.5, but a whole number is needed"),
        ("clients: {count: yes}", "a.yaml:1: clients.count is yes, but a number is needed"),
        ("femtocaches:\n  radius:", "a.yaml:2: femtocaches.radius is empty, but a number is needed, or the word full"),
        ("epoch_length: .nan", "a.yaml:1: epoch_length is .nan, but a number is needed"),
        ("epoch_length: 1e999", "a.yaml:1: epoch_length is 1e999, but that is too large"),
        ("epoch_length: 0,5", "a.yaml:1: epoch_length is 0,5, but a number takes no comma"),
        ("requests: {model: zipf, exponent: 0,8}", "a.yaml:1: exponent: a comma separates items here"),
        ("sweep: {epoch_length: [0,5, 1,25]}", "a.yaml:1: a comma separates items here"),
        ("clients:\n\tcount: 5", "a.yaml:2: a tab is used here"),
        ("clients: {count:5}", "a.yaml:1: clients.count:5 is not a known key; put a space after the colon"),
        ("clients: 50", "a.yaml:1: clients is 50, but it takes lines of the form key: value"),
        ("seed: [1\nepochs: 2", "a.yaml:2: this is not valid YAML"),
        ("seed: 1\n---\nseed: 2", "a.yaml:3: a second document starts here"),
        ("seed: !!python/object/apply:os.getpid []", "a.yaml:1: the tag"),
        ("seed: 1\nname: \x07", "a.yaml:2: this is not plain text"),
        ("", "a.yaml:1: the file is empty"),
        ("\n```yaml\nseed: 1\n```", "a.yaml:2: ``` starts a Markdown fence"),
        ("schedulers: [tabo]", "a.yaml:1: schedulers.0 is tabo, but there is no such scheduler; did you mean tabu?"),
        (
            "schedulers: [{name: tabu, move: 1}]",
            "a.yaml:1: schedulers.0.move is not an option of tabu; did you mean moves?",
        ),
        ("schedulers: [tabu, tabu]", "a.yaml:1: schedulers is a list, but tabu is in it 2 times"),
        ("schedulers: []", "a.yaml:1: schedulers is a list, but it needs at least 1"),
        ("requests: {exponent: 1}", "a.yaml:1: requests.exponent is not an option of uniform"),
        ("requests: trace", "a.yaml:1: requests.path is required by trace"),
        ("requests: {model: trace, path: x.csv}", "a.yaml:1: requests.path is x.csv, but there is no file"),
        ("faults: {erasure: 1.5}", "a.yaml:1: faults.erasure.probability is 1.5, but it must be at most 1"),
        ("faults: {report_delay: 5 ms}", "a.yaml:1: faults.report_delay needs macrocell.deadline"),
        (
            "clients: {storage: 3, initial_files: 4}",
            "a.yaml:1: clients.initial_files is 4, but clients.storage is only 3",
        ),
        ("warmup: 20", "a.yaml:1: warmup is 20, which leaves none of the 20 epochs"),
        ("precision: {}", "a.yaml:1: precision takes one of relative and absolute"),
        (
            "femtocaches: {placement: {name: explicit, files: [[f0]]}}",
            "a.yaml:1: femtocaches.placement.files names 'f0'",
        ),
        ("clients: {count: 1e9}", "a.yaml:1: clients.count is 1000000000, but it must be at most 100,000"),
        (
            "clients: {count: 1e5, initial_files: 0}\nlibrary: {files: 1e5}",
            "a.yaml:2: library.files times clients.count comes to",
        ),
        ("epochs: 1e6\nreplications: 1e6", "a.yaml:2: replications times epochs, schedulers and sweep points is"),
        ("seed: " + "[" * 21 + "]" * 21, "a.yaml:1: this is nested deeper than the limit of 20 levels"),
        ("seed: " + "[" * 100_000, "a.yaml:1: this is n"),
        ("#" * 4_000_001, "a.yaml: the file is larger than the limit of 4 MB"),
        ("x-a: &a [*a]", "a.yaml:1: *a has no complete &a before it"),
        (
            "x-0: &0 [1]\n" + "".join(f"x-{n + 1}: &{n + 1} [{f'*{n}, ' * 10}]\n" for n in range(12)),
            "a.yaml:7: with its aliases expanded, this is over the limit of 500,000 values",
        ),
        ("extends: a.yaml", "a.yaml:1: extends is a.yaml, which goes round in a circle"),
        ("extends: ~nobody-at-all/b.yaml", "a.yaml:1: extends is ~nobody-at-all/b.yaml, but there is no file"),
        ("extends: b.yaml", "a.yaml:1: extends is b.yaml, but there is no file"),
    ],
    ids=lambda value: value[:40],
)
def test_a_mistake_gives_one_message_with_its_place_and_cause(write, text, expected):
    (problem,) = problems(write("a.yaml", text))
    assert problem.startswith(expected)


def test_a_code_page_is_named_as_the_cause(write):
    assert problems(write("a.yaml", CLEAN, "cp1252")) == [
        "a.yaml:1: this is not UTF-8 or UTF-16 text; save the file as UTF-8"
    ]


def test_all_mistakes_are_reported_together_in_order(write):
    text = "epocs: 3\nseed: 1\nseed: 2\nfemtocaches:\n  cache: 120\n  radius: 5 s\nschedulers: [x]\nsweep: {epochs: 3}"
    assert [problem.split(":")[1] for problem in problems(write("a.yaml", text))] == ["1", "3", "5", "6", "7", "8"]


def test_a_mistake_does_not_get_another_key_blamed(write):
    assert len(problems(write("a.yaml", "library: {fils: 1000}\nfemtocaches: {cache: 500}"))) == 1


def test_overrides(write):
    path = write("a.yaml", CLEAN + "    sweep: {clients.count: [1, 2], epochs: [3, 4]}")
    texts = [
        "clients.count=7",
        "femtocaches.radius=full",
        "schedulers.tabu.moves=1e2",
        "requests.model=uniform",
        "sweep.seed=[5]",
    ]
    scenario = load_scenario(path, texts)
    settings = scenario.settings
    assert scenario.swept == ["epochs", "seed"]
    assert (settings.clients.count, settings.femtocaches.radius, settings.requests.name) == (7, None, "uniform")
    assert settings.schedulers[1].options == {"moves": 100, "objective": "channels"}
    assert problems(path, ["clients.cont=7", "seed"]) == [
        "--set seed: write it as KEY=VALUE, such as clients.count=50",
        "--set: clients.cont is not a known key; did you mean count?",
    ]


def test_extends_merges_keys_and_keeps_each_files_paths_and_lines(write):
    write("base/sites.csv", "x,y\n0,0\n10,0\n")
    base = "name: base\nseed: 5\nsweep: {epochs: [1, 2]}\n"
    base += "femtocaches: {radius: 9, layout: {name: file, path: sites.csv}}\n"
    write("base/base.yaml", base)
    child = write("child.yaml", "extends: base/base.yaml\nfemtocaches: {cache: 3}\nepochs: 4")
    scenario = load_scenario(child)
    femtocaches = scenario.settings.femtocaches
    assert (scenario.name, scenario.settings.seed, scenario.swept) == ("child", 5, [])
    assert (femtocaches.count, femtocaches.radius, femtocaches.cache) == (2, 9, 3)
    write("base/base.yaml", base + "warmup: x")
    assert problems(child)[0].startswith("base/base.yaml:5: warmup")


def test_settings_without_effect_get_a_note():
    notes = load_scenario({"clients": {"eviction": "fifo", "overhearing": True}}).notes
    assert [note.split()[0] for note in notes] == ["clients.eviction", "clients.overhearing"]
