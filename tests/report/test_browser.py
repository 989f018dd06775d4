"""The page in headless Chromium, for a cell with every kind of fault and with names that look like code."""

import pandas as pd
import pytest

import simulator

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("error::UserWarning", "ignore::DeprecationWarning")]

NAME, LABEL = "</title></script><b>名前</b>", "_$x^$ </script><b>調"
EPOCHS = 8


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


def test_nothing_overflows_a_phone(page):
    page.set_viewport_size({"width": 360, "height": 740})
    assert page.evaluate("document.documentElement.scrollWidth") <= 360


def test_dull_figures_are_folded_away_and_the_table_is_whole(page):
    assert page.locator("#folded figure").count() > 0 and not page.locator("#folded figure").first.is_visible()
    assert page.is_visible("#figure-timeline")
    assert page.eval_on_selector("#summary", "table => table.parentNode.scrollHeight <= table.parentNode.clientHeight")


def test_a_sweep_opens_with_its_figures(page):
    assert page.locator("figure").first.get_attribute("id").startswith("figure-sweep-")
    assert page.locator("figure").first.bounding_box()["y"] < page.locator("#summary").bounding_box()["y"]


def test_a_wide_table_scrolls_on_a_phone_and_keeps_its_schedulers_in_view(radio_page, radio):
    assert radio_page.locator("#classes tbody td:nth-child(2)").all_text_contents() == list(radio.by_class["class"])
    radio_page.set_viewport_size({"width": 360, "height": 740})
    assert radio_page.evaluate("document.documentElement.scrollWidth") <= 360
    assert radio_page.eval_on_selector(
        "#classes", "table => { table.parentNode.scrollLeft = 999; return table.parentNode.scrollLeft }"
    )
    assert radio_page.locator("#classes .scheduler").first.bounding_box()["x"] > 0
