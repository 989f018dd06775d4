"""The explorer in headless Chromium: what it says, against the stored tables, and how it answers its controls."""

import json
import re
from functools import cache
from unittest import mock

import numpy as np
import pandas as pd
import pytest

import simulator
from simulator.report import render_report
from tests.conftest import ROOT
from tests.report.studies import D2D, IN_PIECES, LABEL, LOCKSTEP, REAL_TIME, faulty, on_air

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("error::UserWarning", "ignore::DeprecationWarning")]

STORED = ROOT / "tests/release/stored"
SCENARIOS = {
    "radio": {
        "epochs": 4,
        "radio": True,
        "library": {"files": 20},
        "macrocell": {"radius": 150, "max_channels": 2},
        "femtocaches": {"count": 2, "radius": 80, "cache": 2, "caching": "one"},
        "clients": {"count": 16, "initial_files": 2, "storage": 2},
    },
    "helpers": REAL_TIME | D2D | {"epochs": 80},
    "expiry": REAL_TIME
    | {"epochs": 50, "requests": {"interval": "4 s", "queue": "unlimited", "patience": "6 s", "expire": True}},
    "pieces": IN_PIECES | {"epochs": 25},
    "pieces in real time": IN_PIECES | {"epochs": 40, "lockstep": False, "epoch_length": "0.5 s"},
    "tracks": LOCKSTEP
    | {
        "epochs": 20,
        "epoch_length": "5 s",
        "macrocell": {"radius": 100, "position": [0, 0], "max_channels": 1},
        "clients": {"initial_files": 3, "storage": 4, "mobility": {"name": "file", "path": str(STORED / "tracks.csv")}},
    },
    "sweep of d2d": LOCKSTEP | {"epochs": 1, "sweep": {"d2d": ["none", {"range": 45}]}},
}
FORMATS = ["format-1", "format-2", "format-3", "format-3-real-time"]
RELIABLE = [*FORMATS, "radio", "expiry", "pieces", "pieces in real time", "tracks"]
COLUMNS = {
    1: {"MBS": "mbs_channels", "femtocaches": "fc_channels", "helpers": "d2d_channels"},
    2: {"MBS": "served_mbs", "femtocaches": "served_fc", "helpers": "served_d2d", "local hits": "local_hits"},
    3: {name: name for name in ("deferred", "erased", "undecodable", "unheard", "backlog", "expired")}
    | {"on the air": "on_air", "deferred or part-served": "deferred"},
}
MIDDLE = "((packet) => { const [x, y, w, h] = state.timeline.box(packet); return [x + w / 2, y + h / 2] })"

# Goes through the open run with the slider and the Next button, and returns what the panels say in each epoch.
# Nothing is drawn or laid out meanwhile, which would take most of the time.
READ_RUN = """() => {
  const texts = (selector, root = document) => [...root.querySelectorAll(selector)].map((node) => node.textContent);
  byId("views").hidden = true;
  state.map.draw = state.timeline.draw = () => {};
  return Array.from({ length: Number(byId("epoch").max) + 1 }, (_, index) => {
    Object.assign(byId("epoch"), { value: index }).dispatchEvent(new Event("input"));
    const seen = { clock: texts("#epoch-shown")[0], tally: texts("#tally dd"), waits: texts(".waiting li") };
    seen.packets = state.run.frame(index).packets.map(() => {
      byId("next").click();
      return [texts(".sender")[0], texts(".xor")[0], texts("#detail li, .overheard")];
    });
    seen.clients = state.run.clients.map((_, client) => {
      const panel = element("div", "", ...describeClient(state.run, state.run.frame(index), client));
      const parts = { doings: ".doings li", holds: ".holds", lacks: ".lacks li", change: ".change.new" };
      return Object.fromEntries(Object.entries(parts).map(([name, selector]) => [name, texts(selector, panel)]));
    });
    return seen;
  });
}"""


def read_run(page):
    """As one text, which passes from the browser far sooner than many small objects."""
    return json.loads(page.evaluate(f"JSON.stringify(({READ_RUN})())"))


class Studies:
    """Each study is run once, and all share one tab. Their pages have no figures, which are dear."""

    def __init__(self, tab, folder):
        self.tab, self.folder = tab, folder
        self.results, self.seen = cache(self._results), cache(lambda name: read_run(self.open(name)))

    def _results(self, name):
        if name in FORMATS:
            results = simulator.load_results(STORED / name)
        else:
            results = simulator.run(SCENARIOS.get(name) or faulty(self.folder))
        with mock.patch("simulator.report.page.figures.draw_pictures", return_value=[]):
            (self.folder / f"{name}.html").write_bytes(render_report(results)["report.html"])
        return results

    def open(self, name, width=1200):
        self.results(name)
        self.tab.goto("about:blank")
        self.tab.set_viewport_size({"width": width, "height": 900})
        self.tab.goto((self.folder / f"{name}.html").as_uri())
        self.tab.wait_for_selector("#unstarted", state="detached")
        return self.tab

    def table(self, name, table):
        """The rows of the run that the explorer opens."""
        results = self.results(name)
        rows = results.at_point(results.epochs, 0) if table == "epochs" else getattr(results, table).query("point == 0")
        return rows[(rows.scheduler == results.schedulers[0]) & (rows.replication == 0)]


@pytest.fixture(scope="module")
def all_studies(browser, tmp_path_factory):
    tab = browser.new_page(has_touch=True, offline=True)
    tab.clock.install()
    return Studies(tab, tmp_path_factory.mktemp("explorer"))


@pytest.fixture
def studies(all_studies):
    """Any test fails if its page logs an error."""
    trouble, tab = [], all_studies.tab
    listeners = {
        "console": lambda message: trouble.append(message.text),
        "pageerror": lambda each: trouble.append(each),
    }
    for event, listener in listeners.items():
        tab.on(event, listener)
    yield all_studies
    for event, listener in listeners.items():
        tab.remove_listener(event, listener)
    assert not trouble


def sender_of(packet):
    names = {"mbs": f"MBS channel {packet.channel}", "client": f"Helper {packet.sender}"}
    return names.get(packet.kind, f"Femtocache {packet.sender}")


def pixel(page, expression):
    return dict(zip("xy", page.evaluate(expression), strict=True))


def place_of(page, recording, client, epoch):
    position = recording.epoch(epoch).client_positions[recording.client_names.index(client)]
    return pixel(page, f"state.map.toPixels({position.tolist()})")


def picture(page, canvas):
    return page.evaluate(f"byId('{canvas}').toDataURL()")


def held_in(said, pieces):
    """The pieces that the client panel says are held; None if the client is absent."""
    if not said["holds"]:
        return None
    count, whole = re.fullmatch(r".* it holds (\d+) of [^:]*(?:: (.*))?\.", said["holds"][0]).groups("")
    held = {piece for piece in pieces if piece.partition(".")[0] in whole.split(", ")}
    for text in said["lacks"]:
        file, lacks, size, ranges = re.fullmatch(r"Of (\S+) it lacks (\d+) of (\d+) pieces: (.*)", text).groups()
        ends = [list(map(int, re.findall(r"\d+", each))) for each in ranges.split(", ")]
        lacking = {number for each in ends for number in range(each[0], each[-1] + 1)}
        assert len(lacking) == int(lacks)
        held |= {f"{file}.{number}" for number in range(1, int(size) + 1) if number not in lacking}
    assert len(held) == int(count)
    return held


def has_sets(studies, name):
    """For each epoch, by the client's name."""
    recording = studies.results(name).recording()
    return [
        dict(
            zip(recording.client_names, (held_in(said, recording.file_names) for said in seen["clients"]), strict=True)
        )
        for seen in studies.seen(name)
    ]


@pytest.mark.parametrize("name", [*RELIABLE, "faulty", "helpers"])
def test_the_tally_gives_each_epochs_columns(studies, name):
    for seen, row in zip(studies.seen(name), studies.table(name, "epochs").to_dict("records"), strict=True):
        for place, columns in COLUMNS.items():
            said = {
                columns[word]: int(count) for word, count in re.findall(r"(\w[\w -]*):\xa0(\d+)", seen["tally"][place])
            }
            assert said == {column: row[column] for column in columns.values() if row.get(column)}
        shares = [float(share) / 100 for share in re.findall(r"([\d.]+)%", seen["tally"][0])]
        expected = [row["side_info"], row["side_info_min"], row["side_info_max"]]
        if row.get("present") != 0:
            assert (shares * 3)[:3] == pytest.approx(expected, rel=0.005)


@pytest.mark.parametrize("name", [*RELIABLE[1:], "faulty"])
def test_the_waiting_list_has_each_unserved_request_with_its_age(studies, name):
    requests, rows = studies.table(name, "requests"), studies.table(name, "epochs")
    starts = rows.start_time.to_numpy() if studies.results(name).in_real_time() else rows.epoch.to_numpy()
    pattern = r"(\S+) waits for (\S+), asked (?:in this epoch|([\d.]+) \w+ ago).*"
    assert rows.pending.any() and (name != "expiry" or rows.expired.any())
    for seen, row in zip(studies.seen(name), rows.itertuples(), strict=True):
        listed = [re.fullmatch(pattern, text).groups("0") for text in seen["waits"]]
        listed = [(client, file, float(age)) for client, file, age in listed]
        assert len(listed) == row.pending + row.backlog + row.expired
        assert sum("expires in this epoch" in text for text in seen["waits"]) == row.expired
        assert listed == sorted(listed, key=lambda each: -each[2])
        left = requests[(requests.asked_epoch <= row.epoch) & ~(requests.served_epoch <= row.epoch)]
        ages = (starts[row.epoch] - starts[left.asked_epoch]).round(3)
        known = pd.Series(list(zip(left.client, left.file, ages, strict=True)), left.index, object)
        assert set(known[left.outcome != "expired"]) <= set(listed) <= set(known)


def test_format_1_lists_those_that_wait_and_gives_no_age(studies):
    waits, rows = [seen["waits"] for seen in studies.seen("format-1")], studies.table("format-1", "epochs")
    assert list(map(len, waits)) == rows.pending.tolist() and rows.pending.any() and "asked" not in str(waits)


@pytest.mark.parametrize("name", RELIABLE)
def test_has_sets_agree_with_the_side_information_and_grow_by_what_is_decoded(studies, name):
    rows, held = studies.table(name, "epochs"), has_sets(studies, name)
    recording, decoded = studies.results(name).recording(), {}
    for packet in studies.table(name, "transmissions").itertuples():
        epoch = max(packet.epoch, np.searchsorted(rows.end_time, packet.end_time))
        for client in [*packet.clients[packet.outcomes == "decoded"], *packet.overheard_by]:
            decoded[epoch, client] = set(packet.files)
    for row, now in zip(rows.itertuples(), held, strict=True):
        shares = [len(each) / len(recording.file_names) for each in now.values() if each is not None] or [np.nan]
        expected = row.side_info, row.side_info_min, row.side_info_max
        assert (np.mean(shares), min(shares), max(shares)) == pytest.approx(expected, nan_ok=True)
    changes = ""
    for epoch, (before, after, seen) in enumerate(zip(held, held[1:], studies.seen(name)[1:], strict=False)):
        for client, said in zip(recording.client_names, seen["clients"], strict=True):
            if None in (before[client], after[client]):
                assert not said["change"]
                continue
            gained, lost = decoded.get((epoch, client), set()) - before[client], before[client] - after[client]
            assert after[client] - before[client] == gained and len(gained) <= 1
            text = "".join(said["change"])
            assert not text or text.startswith(f"Its last change, in epoch {epoch}")
            named = (set(re.findall(r"f\d+(?:\.\d+)?", part)) for part in text.partition("lost")[::2])
            assert list(named) == [gained, lost]
            changes += text
    assert "gained" in changes and (name not in ("radio", "expiry", "tracks") or "lost" in changes)


@pytest.mark.parametrize("name", ["pieces", "pieces in real time"])
def test_with_pieces_a_client_lacks_what_its_request_did_and_decodes_or_overhears_a_piece(studies, name):
    seen = studies.seen(name)
    requests = studies.table(name, "requests").query("lacked > 0 and served_epoch != asked_epoch")
    assert requests.lacked.nunique() > 1
    for row in requests.itertuples():
        words = f"{row.client} waits for {row.file}, asked in this epoch; it lacked {row.lacked} of 12 pieces"
        assert any(text.startswith(words) for text in seen[row.asked_epoch]["waits"])
    items = [item for each in seen for *_, listed in each["packets"] for item in listed]
    assert any(re.match(r"u\d+ wants f\d\.\d+ .*overhears it, and ", item) for item in items)
    assert "undefined" not in str(seen) and "NaN" not in str(seen)


@pytest.mark.parametrize(("name", "step"), [("tracks", 5), ("format-3-real-time", 1)])
def test_a_client_is_absent_while_its_track_is_not_in_the_cell(studies, name, step):
    tracks, names = pd.read_csv(STORED / "tracks.csv"), studies.results(name).recording().client_names
    states = set()
    for epoch, seen in enumerate(studies.seen(name)):
        for client, said in zip(names, seen["clients"], strict=True):
            fixes = tracks[tracks.id == client]
            x, y = (np.interp(epoch * step, fixes.time, fixes[axis], np.inf, np.inf) for axis in "xy")
            states.add(is_absent := np.hypot(x, y) > 100)
            assert said["doings"][0].startswith(f"{client} is absent") == is_absent
    assert states == {True, False}


def test_the_packets_are_exactly_the_recorded_transmissions(studies):
    results, page, outcomes = studies.results("faulty"), studies.open("faulty"), set()
    for point, scheduler in ((0, "onc-broadcast"), (1, "onc-broadcast"), (1, LABEL)):
        page.select_option("#point", index=point)
        page.select_option("#scheduler", label=scheduler)
        sent = results.transmissions.query("point == @point and scheduler == @scheduler")
        asked = [recorded.instance.to_dict()["clients"] for recorded in results.recording(scheduler, point).epochs()]
        shown = [(seen["clock"], *packet) for seen in read_run(page) for packet in seen["packets"]]
        for (epoch, sender, xor, items), packet in zip(shown, sent.itertuples(), strict=True):
            assert (epoch, xor) == (f"Epoch {packet.epoch}", " ⊕ ".join(packet.files))
            assert sender.startswith(f"{sender_of(packet)} sends to {len(packet.clients)} ")
            if len(packet.overheard_by):
                assert items.pop() == f"Overheard by {', '.join(packet.overheard_by)}"
                outcomes.add("overheard")
            for item, client, outcome in zip(items, packet.clients, packet.outcomes, strict=True):
                wants = asked[packet.epoch][client]["wants"]
                others = [file for file in packet.files if file != wants]
                assert item.startswith(f"{client} wants {wants} ")
                decoding = f"packet ⊕ {' ⊕ '.join(others)} = {wants}" if others else "uncoded"
                assert (decoding if outcome == "decoded" else outcome) in item
                outcomes.add("coded" if others and outcome == "decoded" else outcome)
    assert outcomes == {"decoded", "coded", "erased", "undecodable", "overheard"}
    assert "the log can be behind" in studies.open("faulty").evaluate(
        "keep({client: 0}), byId('client-detail').innerText"
    )


def test_in_real_time_a_packet_is_shown_for_as_long_as_it_is_on_the_air(studies):
    sent = studies.table("helpers", "transmissions")
    assert set(sent["kind"]) == {"mbs", "femtocache", "client"}
    for epoch, seen in enumerate(studies.seen("helpers")):
        assert seen["clock"] == f"{epoch / 2:.1f} s"
        assert [(sender.partition(" sends")[0], xor) for sender, xor, _ in seen["packets"]] == [
            (sender_of(packet), " ⊕ ".join(packet.files)) for packet in on_air(sent, epoch / 2).itertuples()
        ]


def test_rates_lengths_signals_and_caches(studies):
    sent, recording = studies.table("radio", "transmissions"), studies.results("radio").recording()
    senders = [sender for seen in studies.seen("radio") for sender, *_ in seen["packets"]]
    assert sent["rate"].nunique() > 1
    for sender, packet in zip(senders, sent.itertuples(), strict=True):
        shown = map(float, re.search(r"at (\S+) Mbit/s, for (\S+) s$", sender).groups())
        assert list(shown) == pytest.approx([packet.rate / 1e6, packet.end_time - packet.start_time], rel=1e-3)
    signals = [int(said["doings"][-1].split()[-2]) for said in studies.seen("radio")[3]["clients"]]
    assert signals == np.rint(recording.epoch(3).snr).tolist()

    page, caches = studies.open("radio"), set()
    widths = page.evaluate("state.run.frame(3).packets.map((packet) => state.timeline.box(packet)[2])")
    lengths = sent.query("epoch == 3").eval("end_time - start_time")
    assert [width / max(widths) for width in widths] == pytest.approx(list(lengths / lengths.max()), abs=0.03)
    page.tap("#map", position=pixel(page, "state.map.toPixels(state.run.sites[1])"))
    for epoch in recording.epochs():
        caches.add(files := ", ".join(np.array(recording.file_names)[epoch.instance.caches[1]]))
        assert page.text_content(".cache") == f"c2 holds 2 files: {files}."
        page.keyboard.press("ArrowRight")
    assert len(caches) > 1


def test_the_timeline_and_the_map_are_linked_both_ways(studies):
    page, recording = studies.open("faulty"), studies.results("faulty").recording()
    packet = next(studies.table("faulty", "transmissions").query("epoch == 3 and channel == 1").itertuples())
    page.hover("#timeline", position=pixel(page, MIDDLE + "({first: 3, kind: MBS, channel: 1})"))
    assert page.text_content("#detail .xor") == " ⊕ ".join(packet.files)
    highlighted = picture(page, "map"), picture(page, "timeline")
    page.hover("#tally")
    assert page.text_content("#epoch-shown") == "Epoch 0"
    page.fill("#epoch", "3")
    assert picture(page, "map") != highlighted[0] and picture(page, "timeline") != highlighted[1]
    page.tap("#map", position=place_of(page, recording, packet.clients[0], 3))
    assert page.text_content("#detail .sender").startswith("MBS channel 1 ")
    assert page.input_value("#client") == packet.clients[0]


def test_a_helpers_packet_is_found_in_the_timeline_and_on_the_map(studies):
    page, results = studies.open("helpers"), studies.results("helpers")
    packet = next(results.transmissions.query("kind == 'client'").itertuples())
    page.click("#timeline", position=pixel(page, f"{MIDDLE}(state.run.packets[{packet.Index}])"))
    assert page.text_content("#detail .sender").startswith(f"Helper {packet.sender} ")
    page.keyboard.press("Escape")
    page.tap("#map", position=place_of(page, results.recording(), packet.sender, 0))
    assert page.text_content("#detail .sender").startswith(f"Helper {packet.sender} ")
    assert f"{packet.sender} sends {' ⊕ '.join(packet.files)} as a helper" in page.text_content(".doings")


def test_a_client_found_by_name_is_marked_and_kept_while_playing_and_in_another_run(studies):
    page, name = studies.open("faulty"), "<b>5</b>$"
    page.fill("#client", "nobody")
    assert "no client called “nobody”" in page.text_content("#client-detail")
    page.fill("#client", name)
    page.clock.pause_at(page.evaluate("Date.now()") / 1000 + 60)
    page.click("#play")
    page.clock.run_for(1100)
    page.click("#play")
    page.clock.run_for(2000)
    page.select_option("#scheduler", label=LABEL)
    assert (page.text_content("#epoch-shown"), page.text_content(".doings b")) == ("Epoch 2", name)
    place = place_of(page, studies.results("faulty").recording(LABEL), name, 2)
    ring = f"[...byId('map').getContext('2d').getImageData({place['x']}, {place['y'] + 10}, 1, 1).data]"
    assert page.evaluate(ring) == pytest.approx([0xC2, 0, 0x7A, 255], abs=30)
    page.click("#play")
    page.clock.run_for(10_000)
    page.clock.resume()
    assert (page.text_content("#epoch-shown"), page.text_content("#play")) == ("Epoch 7", "Play")
    page.keyboard.press("Escape")
    assert not page.input_value("#client") and not page.locator(".doings").count()


def test_real_time_plays_at_the_speed_chosen(studies):
    page = studies.open("helpers")
    page.clock.pause_at(page.evaluate("Date.now()") / 1000 + 60)
    for speed, reached in ((1, 1.7), (20, 1.5 + 34)):
        page.select_option("#speed", label=f"{speed}\N{MULTIPLICATION SIGN}")
        page.click("#play")
        page.clock.run_for(1700)
        shown = float(page.text_content("#epoch-shown").removesuffix(" s"))
        assert reached - 0.5 - 0.034 * speed <= shown <= reached  # to within an epoch and a tick of the player
        page.evaluate("pause()")
    page.clock.resume()


def test_the_keys_work_wherever_the_focus_is_while_the_explorer_is_in_sight(studies):
    page = studies.open("faulty")
    page.evaluate("byId('views').scrollIntoView()")
    page.keyboard.press("ArrowRight")
    page.click("#next")
    for key in ["ArrowUp"] * 7 + ["ArrowDown"]:
        page.keyboard.press(key)
    assert page.text_content("#epoch-shown") == "Epoch 1"
    assert page.text_content("#detail .sender").startswith("MBS channel 1 ")
    page.keyboard.press("Escape")
    assert page.locator("#detail .xor").count() == 0
    page.focus("#client")
    page.keyboard.press("ArrowRight")
    page.evaluate("document.activeElement.blur(), scrollTo(0, 0)")
    page.keyboard.press("ArrowRight")
    assert page.text_content("#epoch-shown") == "Epoch 1"


def test_the_panel_starts_at_its_top_for_another_packet_only(studies):
    page = studies.open("faulty")
    page.add_style_tag(content="#detail { height: 2rem }")
    page.click("#next")
    page.evaluate("byId('detail').scrollTop = 20, show()")
    assert page.evaluate("byId('detail').scrollTop") == 20
    page.click("#next")
    assert page.evaluate("byId('detail').scrollTop") == 0


def test_the_back_button_returns_to_the_same_controls_and_views(studies):
    def everything():
        controls = [page.input_value(each) for each in ("#point", "#scheduler", "#epoch", "#client")]
        return controls, page.text_content("#views"), picture(page, "map")

    page = studies.open("faulty")
    page.select_option("#point", index=1)
    page.select_option("#scheduler", label=LABEL)
    page.fill("#epoch", "5")
    page.fill("#client", "<b>3</b>$")
    page.wait_for_function("history.state?.client")
    before = everything()
    page.goto("about:blank")
    page.go_back()
    page.wait_for_selector("#unstarted", state="detached")
    assert everything() == before


def test_a_sweep_opens_at_its_point_with_d2d_and_fits_a_phone(studies):
    page = studies.open("sweep of d2d", width=390)
    assert page.input_value("#point") == "1" and "helpers" in page.text_content("#tally")
    page.fill("#client", "u1")
    for width in (390, 240):
        page.set_viewport_size({"width": width, "height": 740})
        page.wait_for_function(f"state.map.side < {width}")
        rights = page.eval_on_selector_all("#explorer *", "all => all.map((one) => one.getBoundingClientRect().right)")
        assert max(rights) <= width
