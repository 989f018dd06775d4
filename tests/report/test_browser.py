"""The page in headless Chromium, for a cell with every kind of fault and with names that look like code."""

import re
import shutil

import pandas as pd
import pytest

import simulator
from tests.report.studies import D2D, IN_PIECES, REAL_TIME, on_air

playwright = pytest.importorskip("playwright.sync_api")
CHROMIUM = shutil.which("chromium")
pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(not CHROMIUM, reason="chromium is not on the PATH"),
    pytest.mark.filterwarnings("error::UserWarning", "ignore::DeprecationWarning"),
]

QUIET = ["--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking"]
QUIET += ["--disable-component-update", "--disable-sync"]
NAME, LABEL = "</title></script><b>名前</b>", "_$x^$ </script><b>調"
EPOCHS = 8
MIDDLE = "((packet) => { const [x, y, w, h] = state.timeline.box(packet); return [x + w / 2, y + h / 2] })"

# Steps through every packet of the open run with the page's own controls, and returns what the panel says.
READ_RUN = """() => {
  const [slider, next, detail] = ["epoch", "next", "detail"].map((id) => document.getElementById(id));
  const texts = (selector) => [...detail.querySelectorAll(selector)].map((node) => node.textContent);
  const seen = [];
  for (let index = 0; index <= slider.max; index++) {
    slider.value = index;
    slider.dispatchEvent(new Event("input"));
    const senders = new Set();
    for (next.click(); !next.disabled && !senders.has(texts(".sender")[0]); next.click()) {
      senders.add(texts(".sender")[0]);
      const epoch = document.getElementById("epoch-shown").textContent;
      seen.push([epoch, texts(".sender")[0], texts(".xor")[0], texts("li")]);
    }
  }
  return seen;
}"""


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    folder = tmp_path_factory.mktemp("browser")
    rows = [
        (f"<b>{client}</b>$", f"</script><!--{(client * 3 + turn * (1 + client % 2)) % 7}", turn)
        for client in range(14)
        for turn in range(4 + client % 5)
    ]
    pd.DataFrame(rows, columns=["client", "file", "time"]).to_csv(folder / "trace.csv", index=False)
    scenario = {
        "name": NAME,
        "description": "<img src=x> $y$",
        "epochs": EPOCHS,
        "replications": 3,
        "macrocell": {"radius": 100, "max_channels": 3, "deadline": "100 ms"},
        "femtocaches": {"count": 3, "radius": 70},
        "clients": {"storage": 3, "overhearing": True, "mobility": {"name": "random-waypoint", "speed": 15}},
        "requests": {"model": "trace", "path": str(folder / "trace.csv"), "epochs_by": "order"}
        | {column: column for column in ("client", "file", "time")},
        "faults": {"erasure": 0.15, "report_loss": 0.25, "outage": 0.1},
        "schedulers": ["onc-broadcast", {"name": "no-fc", "label": LABEL}],
        "sweep": {"femtocaches.cache": [3, 5]},
    }
    return simulator.run(scenario, folder / "out")


@pytest.fixture(scope="module")
def browser():
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=CHROMIUM, args=QUIET)


@pytest.fixture
def page(browser, results):
    yield from opened(browser, results)


@pytest.fixture(scope="module")
def radio(tmp_path_factory):
    classes = [{"name": "phone", "share": 0.5, "storage": 4}, {"name": "laptop", "share": 0.5}]
    scenario = {
        "epochs": 4,
        "replications": 2,
        "radio": True,
        "library": {"files": 20},
        "macrocell": {"radius": 150, "max_channels": 2},
        "femtocaches": {"count": 2, "radius": 80},
        "clients": {"count": 16, "initial_files": 2, "classes": classes},
    }
    return simulator.run(scenario, tmp_path_factory.mktemp("radio"))


@pytest.fixture
def radio_page(browser, radio):
    yield from opened(browser, radio)


@pytest.fixture(scope="module")
def timed(tmp_path_factory):
    return simulator.run(REAL_TIME | D2D, tmp_path_factory.mktemp("timed"))


@pytest.fixture
def timed_page(browser, timed):
    yield from opened(browser, timed)


def opened(browser, results):
    """The open report. Any test fails if the page logs an error or asks for anything beyond its own file."""
    address, trouble = (results.folder / "report.html").as_uri(), []
    page = browser.new_page(viewport={"width": 1200, "height": 900}, has_touch=True, offline=True)
    page.on("console", lambda message: trouble.append(message.text))
    page.on("pageerror", lambda error: trouble.append(error))
    page.on("request", lambda sent: sent.url == address or sent.url.startswith("data:") or trouble.append(sent.url))
    page.clock.install()
    page.goto(address)
    yield page
    page.close()
    assert not trouble


def packets_of(results, point=0, scheduler="onc-broadcast"):
    sent = pd.read_parquet(results.folder / "transmissions.parquet")
    return sent[(sent["point"] == point) & (sent["scheduler"] == scheduler)]


def sender_of(packet):
    names = {"mbs": f"MBS channel {packet.channel}", "client": f"Helper {packet.sender}"}
    return names.get(packet.kind, f"Femtocache {packet.sender}")


def pixel(page, expression):
    return dict(zip("xy", page.evaluate(expression), strict=True))


def picture(page, canvas):
    return page.evaluate(f"document.getElementById('{canvas}').toDataURL()")


def test_the_page_opens_with_the_summary_and_names_stay_text(page, results):
    assert page.text_content("h1") == NAME and page.title().startswith(NAME)
    assert page.text_content(".description") == "<img src=x> $y$"
    summary = pd.read_csv(results.folder / "summary.csv")
    assert page.locator("#summary .scheduler").all_text_contents() == list(summary["scheduler"])
    shown = [
        text.replace("\N{MINUS SIGN}", "-") for text in page.locator("#summary td:nth-child(2)").all_text_contents()
    ]
    assert shown == [
        f"{row.mbs_channels:.2f} {row.mbs_channels_ci_low:.2f} to {row.mbs_channels_ci_high:.2f}"
        for row in summary.itertuples()
    ]
    assert page.locator(".notes li").all_text_contents() == results.manifest["notes"]
    leading, folded = (page.locator(place).all_text_contents() for place in (".warnings li", "#caveats p"))
    assert leading and folded and leading + folded == results.manifest["warnings"]
    assert page.text_content("pre") == results.scenario_yaml
    assert page.evaluate("[...document.images].every((image) => image.naturalWidth > 1000)")
    links = page.eval_on_selector_all("figcaption a", "links => links.map((link) => link.getAttribute('href'))")
    assert {results.folder / link for link in links} == set((results.folder / "figures").iterdir())


def test_the_explorer_shows_exactly_the_recorded_transmissions(page, results):
    outcomes = set()
    for point, scheduler in ((0, "onc-broadcast"), (1, "onc-broadcast"), (1, LABEL)):
        page.select_option("#point", index=point)
        page.select_option("#scheduler", label=scheduler)
        recording, sent = results.recording(scheduler, point), packets_of(results, point, scheduler)
        asked = [recorded.instance.to_dict()["clients"] for recorded in recording.epochs()]
        for (epoch, sender, xor, items), packet in zip(page.evaluate(READ_RUN), sent.itertuples(), strict=True):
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


def test_the_slider_gives_each_epochs_counts(page, results):
    rows = results.at_point(results.epochs, 0).query("scheduler == 'onc-broadcast' and replication == 0")
    assert rows["deferred"].any()
    for row in rows.itertuples():
        page.fill("#epoch", str(row.epoch))
        tally = page.text_content("#tally").replace("clients", "client").replace("requests", "request")
        assert f"MBS serves {row.served_mbs} client on {row.mbs_channels} channel" in tally
        assert f"femtocaches serve {row.served_fc} client on {row.fc_channels} channel" in tally
        assert (f" {row.deferred} request left waiting" in tally) == (row.deferred > 0)


def test_play_advances_pauses_and_stops_at_the_end(page):
    page.clock.pause_at(page.evaluate("Date.now()") / 1000 + 60)
    page.click("#play")
    page.clock.run_for(1100)
    page.click("#play")
    page.clock.run_for(2000)
    assert page.text_content("#epoch-shown") == "Epoch 2"
    page.select_option("#scheduler", label=LABEL)
    assert page.text_content("#epoch-shown") == "Epoch 2"
    page.click("#play")
    page.clock.run_for(10_000)
    assert (page.text_content("#epoch-shown"), page.text_content("#play")) == (f"Epoch {EPOCHS - 1}", "Play")


def test_the_timeline_and_the_map_are_linked_both_ways(page, results):
    sent = packets_of(results)
    packet = next(sent.query("epoch == 3 and sender == 'mbs' and channel == 1").itertuples())
    lane = MIDDLE + "({first: 3, sender: {kind: MBS}, channel: 1})"
    page.hover("#timeline", position=pixel(page, lane))
    assert page.text_content("#detail .xor") == " ⊕ ".join(packet.files)
    highlighted = picture(page, "map"), picture(page, "timeline")
    page.hover("#tally")
    assert page.text_content("#epoch-shown") == "Epoch 0"

    page.fill("#epoch", "3")
    assert picture(page, "map") != highlighted[0] and picture(page, "timeline") != highlighted[1]
    recording = results.recording()
    x, y = recording.epoch(3).client_positions[recording.client_names.index(packet.clients[0])]
    page.tap("#map", position=pixel(page, f"state.map.toPixels([{x} / state.run.unit, {y} / state.run.unit])"))
    assert page.text_content("#detail .sender").startswith("MBS channel 1 ")
    assert (picture(page, "map"), picture(page, "timeline")) == highlighted


def test_the_keyboard_reaches_every_packet(page):
    page.focus("#map")
    page.keyboard.press("Tab")
    assert page.locator("#detail .xor").count() == 1
    page.keyboard.press("ArrowRight")
    for _ in range(7):
        page.keyboard.press("ArrowUp")
    assert page.text_content("#epoch-shown") == "Epoch 1"
    assert page.text_content("#detail .sender").startswith("MBS channel 2 ")
    page.keyboard.press("ArrowDown")
    assert page.text_content("#detail .sender").startswith("MBS channel 1 ")
    page.keyboard.press("Escape")
    assert page.locator("#detail .xor").count() == 0


def test_nothing_overflows_a_phone(page):
    page.set_viewport_size({"width": 360, "height": 740})
    page.wait_for_function("state.map.side < 360")
    assert page.evaluate("document.documentElement.scrollWidth") <= 360


@pytest.fixture
def pieces_page(browser, tmp_path):
    yield from opened(browser, simulator.run(IN_PIECES, tmp_path / "pieces"))


def test_with_pieces_a_client_waits_for_a_file_and_decodes_or_overhears_a_piece(pieces_page):
    items = [item for *_, listed in pieces_page.evaluate(READ_RUN) for item in listed]
    assert any(re.match(r"u\d+ wants f\d\.\d+ .*overhears it, and ", item) for item in items)
    assert "undefined" not in str(items)
    pieces_page.fill("#epoch", "10")
    waiting = [text.partition(",")[0] for text in pieces_page.locator("#detail .waiting li").all_text_contents()]
    assert len(set(waiting)) == len(waiting) > 0 and all(re.fullmatch(r"u\d+ waits for f\d", each) for each in waiting)


def test_dull_figures_are_folded_away_and_the_table_is_whole(page):
    assert page.locator("#folded figure").count() > 0 and not page.locator("#folded figure").first.is_visible()
    assert page.is_visible("#figure-timeline")
    assert page.eval_on_selector("#summary", "table => table.parentNode.scrollHeight <= table.parentNode.clientHeight")


def test_a_sweep_opens_with_its_figures_and_the_selector_shows_all_its_text(page):
    assert page.locator("figure").first.get_attribute("id").startswith("figure-sweep-")
    assert page.locator("figure").first.bounding_box()["y"] < page.locator("#summary").bounding_box()["y"]
    page.set_viewport_size({"width": 200, "height": 740})
    page.select_option("#point", index=1)
    assert page.text_content("#point-shown") == "femtocaches.cache = 5 files"
    box = page.locator("#point-shown").bounding_box()
    assert box["x"] + box["width"] <= 200


def test_the_waiting_list_has_each_unserved_request_with_its_age(radio_page, radio):
    requests = radio.requests.query("outcome != 'local_hit'")
    for epoch in range(4):
        radio_page.fill("#epoch", str(epoch))
        left = requests[(requests["asked_epoch"] <= epoch) & (requests["served_epoch"].fillna(99) > epoch)]
        listed = [
            re.fullmatch(r"(\S+) waits for (\S+), asked (?:in this epoch|(\d+) epochs? ago)", text).groups("0")
            for text in radio_page.locator("#detail .waiting li").all_text_contents()
        ]
        assert sorted(listed) == sorted(
            (row.client, row.file, str(epoch - row.asked_epoch)) for row in left.itertuples()
        )
        ages = [int(age) for _, _, age in listed]
        assert ages == sorted(ages, reverse=True)
    assert len(set(ages)) > 1


def test_the_explorer_gives_rates_lengths_and_signal(radio_page, radio):
    sent = packets_of(radio)
    assert sent["rate"].nunique() > 1
    for (_, sender, _, _), packet in zip(radio_page.evaluate(READ_RUN), sent.itertuples(), strict=True):
        shown = map(float, re.search(r"at (\S+) Mbit/s, for (\S+) s$", sender).groups())
        assert list(shown) == pytest.approx([packet.rate / 1e6, packet.end_time - packet.start_time], rel=1e-3)
    widths = radio_page.evaluate("state.run.frame(3).packets.map((packet) => state.timeline.box(packet)[2])")
    lengths = sent.query("epoch == 3").eval("end_time - start_time")
    assert [width / max(widths) for width in widths] == pytest.approx(list(lengths / lengths.max()), abs=0.03)

    recording = radio.recording()
    x, y = recording.epoch(3).client_positions[5]
    radio_page.tap(
        "#map", position=pixel(radio_page, f"state.map.toPixels([{x} / state.run.unit, {y} / state.run.unit])")
    )
    signal = radio_page.text_content("#detail .signal")
    assert signal.startswith(f"{recording.client_names[5]} ") and f" {round(recording.epoch(3).snr[5])} dB" in signal


def test_a_wide_table_scrolls_on_a_phone_and_keeps_its_schedulers_in_view(radio_page, radio):
    assert radio_page.locator("#classes tbody td:nth-child(2)").all_text_contents() == list(radio.by_class["class"])
    radio_page.set_viewport_size({"width": 360, "height": 740})
    radio_page.wait_for_function("state.map.side < 360")
    assert radio_page.evaluate("document.documentElement.scrollWidth") <= 360
    assert radio_page.eval_on_selector(
        "#classes", "table => { table.parentNode.scrollLeft = 999; return table.parentNode.scrollLeft }"
    )
    assert radio_page.locator("#classes .scheduler").first.bounding_box()["x"] > 0


def test_in_real_time_a_packet_is_shown_for_as_long_as_it_is_on_the_air(timed_page, timed):
    assert set(timed.transmissions["kind"]) == {"mbs", "femtocache", "client"}
    seen = [(clock, sender.partition(" sends")[0], xor) for clock, sender, xor, _ in timed_page.evaluate(READ_RUN)]
    assert seen == [
        (f"{epoch / 2:.1f} s", sender_of(packet), " ⊕ ".join(packet.files))
        for epoch in range(160)
        for packet in on_air(timed.transmissions, epoch / 2).itertuples()
    ]


def test_real_time_plays_at_the_speed_chosen(timed_page):
    timed_page.clock.pause_at(timed_page.evaluate("Date.now()") / 1000 + 60)
    for speed, reached in ((1, 3.2), (20, 3 + 64)):
        timed_page.select_option("#speed", label=f"{speed}\N{MULTIPLICATION SIGN}")
        timed_page.click("#play")
        timed_page.clock.run_for(3200)
        shown = float(timed_page.text_content("#epoch-shown").removesuffix(" s"))
        assert reached - 0.5 - 0.034 * speed <= shown <= reached  # to within an epoch and a tick of the player
        timed_page.evaluate("pause()")


def test_a_helpers_packet_is_found_in_the_timeline_and_on_the_map(timed_page, timed):
    packet = next(timed.transmissions.query("kind == 'client'").itertuples())
    timed_page.click("#timeline", position=pixel(timed_page, f"{MIDDLE}(state.run.packets[{packet.Index}])"))
    assert timed_page.text_content("#detail .sender").startswith(f"Helper {packet.sender} ")
    timed_page.keyboard.press("Escape")
    recording = timed.recording()
    x, y = recording.epoch(0).client_positions[recording.client_names.index(packet.sender)]
    place = f"state.map.toPixels([{x} / state.run.unit, {y} / state.run.unit])"
    timed_page.tap("#map", position=pixel(timed_page, place))
    assert timed_page.text_content("#detail .sender").startswith(f"Helper {packet.sender} ")
    assert timed_page.text_content("#detail .xor") == " ⊕ ".join(packet.files)


def test_a_femtocache_shows_what_it_holds_in_each_epoch(browser, tmp_path):
    scenario = {"epochs": 5, "library": {"files": 9, "pieces": 2}, "clients": {"count": 8, "storage": 0}}
    results = simulator.run(
        scenario | {"femtocaches": {"count": 2, "radius": "full", "cache": 2, "caching": "one"}}, tmp_path
    )
    names, expected = results.recording().file_names, []
    for epoch in results.recording().epochs():
        files = [name.removesuffix(".1") for name, held in zip(names, epoch.instance.caches[1], strict=True) if held][
            ::2
        ]
        expected.append(f"c2 holds 2 files: {', '.join(files)}.")
    for page in opened(browser, results):
        shown = "(index) => describeFocus(state.run, state.run.frame(index), {site: 1})[1].textContent"
        assert [page.evaluate(shown, index) for index in range(5)] == expected
    assert len(set(expected)) > 1
