"""What was released keeps working: its interface, and the values that seeded scenarios give in its columns."""

import json
import re

import pandas as pd
import pytest

import simulator
from simulator.measures.catalogue import BUILT_IN
from simulator.scenario.defaults import choices_in
from tests.release import interface, pin
from tests.release.corrections import CORRECTIONS
from tests.release.pin import RELEASES, SCENARIOS

PINNED = {release: json.loads((pin.HERE / release / "interface.json").read_text()) for release in RELEASES}
SHARES = ("side_info", "covered", "proven", "coded_share", "unserved_share", "late_share")


def cut_to_ranges(released, table):
    """The first two releases let an interval reach values that its measure cannot have."""
    for column in released.filter(regex="_ci_(low|high)$"):
        measure = column.rpartition("_ci_")[0].partition(".")[0]
        if table == "differences":
            least, most = (-1, 1) if measure in SHARES else (None, None)
        elif measure.endswith("_gain"):
            least, most = None, 1
        else:
            least, most = 0 if measure in BUILT_IN else None, 1 if measure in SHARES else None
        released[column] = released[column].clip(least, most)


def accepts_the_same_calls(old, new):
    """Old parameters keep their kind, default and position, and new ones can be left out."""
    positional = [parameter for parameter in old if parameter[1].startswith("POSITIONAL")]
    added = [parameter for parameter in new if parameter not in old]
    return (
        new[: len(positional)] == positional
        and all(parameter in new for parameter in old)
        and all(default is not None or kind.startswith("VAR") for _, kind, default in added)
    )


@pytest.mark.parametrize(
    ("changed", "accepted"),
    [
        (lambda a, b=1, d=3, *, c=2, e=4: None, True),
        (lambda a, d=3, b=1, *, c=2: None, False),
        (lambda a, b=2, *, c=2: None, False),
        (lambda a, *, b=1, c=2: None, False),
        (lambda a, b=1, *, c=2, e: None, False),
        (lambda a, b=1: None, False),
    ],
)
def test_the_comparison_of_signatures_tells_additions_from_breaks(changed, accepted):
    released = interface.parameters(lambda a, b=1, *, c=2: None)
    assert accepts_the_same_calls(released, interface.parameters(changed)) == accepted


def test_every_name_is_there_and_takes_the_same_calls():
    names = interface.names()
    for pinned in PINNED.values():
        assert pinned["names"].keys() - names.keys() == set()
        for name, signature in pinned["names"].items():
            if name == "simulator.Instance.from_packed":  # it took any number of values, and needed eight
                assert [kind for _, kind, default in names[name] if not default] == ["POSITIONAL_OR_KEYWORD"] * 8
            else:
                assert signature is None or accepts_the_same_calls(signature, names[name]), name


@pytest.mark.parametrize("release", RELEASES)
@pytest.mark.parametrize("part", ["commands", "keys"])
def test_every_command_flag_and_key_is_there_with_its_default(part, release):
    now = getattr(interface, part)()
    assert {name: now.get(name) for name in PINNED[release][part]} == PINNED[release][part]


def without(table, correction):
    """The table less the cells, or the rows, that were corrected."""
    is_wrong = (table.scheduler.astype(str) + table.get("versus", "")).str.contains(correction.schedulers)
    if correction.rows:
        is_wrong &= table.eval(correction.rows, engine="python")
    if not correction.columns:
        return table[~is_wrong].reset_index(drop=True)
    return table.assign(**{name: table[name].mask(is_wrong) for name in table if name.startswith(correction.columns)})


@pytest.mark.parametrize("scenario", SCENARIOS)
def test_columns_keep_their_places_and_values(scenario):
    tables = {name: pin.as_stored(table) for name, table in pin.tables(scenario).items()}
    paths = sorted(pin.HERE.glob(f"*/{scenario}.*.csv.gz"))
    assert paths
    for path in paths:
        release, pinned, name = path.parent.name, pd.read_csv(path), path.name.split(".")[1]
        now = tables[name].iloc[:, : len(pinned.columns)]
        if name == "differences" and release in (
            *RELEASES[:3],
            "corrected",
        ):  # the pairs of swept models came later, and go last
            now = now[now.versus.isin(tables["summary"].scheduler)]
        assert list(now) == list(pinned)
        if release in RELEASES[:2]:
            cut_to_ranges(pinned, name)
        # The last release's values hold in every cell, unless the corrected ones are pinned.
        if release in RELEASES[:-1] or (release == RELEASES[-1] and (pin.HERE / "corrected" / path.name).exists()):
            for correction in CORRECTIONS:
                if release <= correction.last_wrong_release and re.search(correction.scenarios, scenario) and len(now):
                    now, pinned = without(now, correction), without(pinned, correction)
        pin.assert_same(now, pinned, str(path))


def test_the_scenarios_use_every_released_scheduler_and_model():
    used = {
        f"{choice.kind} {choice.name}"
        for scenario in SCENARIOS
        for point in simulator.load_scenario(pin.HERE / "scenarios" / f"{scenario}.yaml").points
        for choice in choices_in(point.settings)
    }
    assert {key for key in PINNED[RELEASES[-1]]["keys"] if " " in key and ":" not in key} - used == set()
