"""The page in headless Chromium, for a cell with every kind of fault and with names that look like code."""

import io
import unicodedata
from collections import Counter

import pandas as pd
import pypdf
import pytest

import simulator
from simulator.report import render_report
from simulator.report.page import figures
from tests.report.studies import faulty

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("error::UserWarning", "ignore::DeprecationWarning")]

NAME = "</title></script><b>名前</b>"


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    folder = tmp_path_factory.mktemp("browser")
    scenario = faulty(folder) | {"name": NAME, "description": "<img src=x> $y$", "replications": 3}
    return simulator.run(scenario, folder / "out")


@pytest.fixture
def page(browser, results):
    yield from opened(browser, results)


def growing(number):
    return {"name": lambda epoch: 10**number * (1 + epoch.epoch), "label": f"mine{number}"}


@pytest.fixture(scope="module")
def wide(tmp_path_factory):
    """Tables of many columns and long numbers, many warnings, and a long line of settings. Figures would take long."""
    classes = [{"name": "phone", "share": 0.5, "storage": 4}, {"name": "laptop", "share": 0.5}]
    scenario = {
        "description": "a long line " * 30,
        "epochs": 4,
        "replications": 2,
        "radio": True,
        "library": {"files": 20},
        "macrocell": {"radius": 150, "max_channels": 2},
        "femtocaches": {"count": 2, "radius": 80},
        "clients": {"count": 16, "initial_files": 2, "classes": classes},
        "measures": [growing(number) for number in range(11)],
        "schedulers": ["broadcast", "onc-broadcast"],
        "sweep": {"femtocaches.cache": [2, 4, 6]},
    }
    results = simulator.run(scenario, tmp_path_factory.mktemp("wide"), report=False)
    results.manifest["warnings"] += [f"warning {number} has a last word" for number in range(12)]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(figures, "draw_pictures", lambda *_: [])
        (results.folder / "report.html").write_bytes(render_report(results)["report.html"])
    return results


@pytest.fixture
def wide_page(browser, wide):
    yield from opened(browser, wide)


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


def test_a_sweep_opens_with_its_figures_and_flat_ones_are_folded(page):
    assert page.locator("figure").first.get_attribute("id").startswith("figure-sweep-")
    assert page.locator("figure").first.bounding_box()["y"] < page.locator("#summary").bounding_box()["y"]
    assert page.locator("#folded figure").count() > 0 and not page.locator("#folded figure").first.is_visible()
    assert page.is_visible("#figure-timeline") and page.is_visible("#figure-has_sets")
    page.set_viewport_size({"width": 360, "height": 740})
    assert page.evaluate("document.documentElement.scrollWidth") <= 360


def test_a_phone_hides_nothing_and_keeps_the_headings_over_their_columns(wide_page, wide):
    wide_page.set_viewport_size({"width": 390, "height": 500})
    wide_page.evaluate("document.querySelectorAll('details').forEach((each) => (each.open = true))")
    assert wide_page.locator("#classes td:nth-child(2)").all_inner_texts() == list(wide.by_class["class"])
    cut_off = "(each) => each.scrollWidth > each.clientWidth + 1 || each.scrollHeight > each.clientHeight + 1"
    assert not wide_page.eval_on_selector_all("body, #answer :is(div, ul, table), pre", f"(all) => all.some({cut_off})")
    row = wide_page.locator("#summary-3 tr").last
    row.scroll_into_view_if_needed()
    headings, cells = wide_page.locator("#summary-3 thead th").all()[1:], row.locator("td").all()
    assert [each.bounding_box()["x"] for each in headings] == [each.bounding_box()["x"] for each in cells]
    assert (
        wide_page.locator("#summary-3").bounding_box()["y"]
        < 0
        == wide_page.locator("#summary-3 thead").bounding_box()["y"]
    )


def test_a_printed_page_has_every_number_warning_and_setting(wide_page, wide):
    sheets = pypdf.PdfReader(io.BytesIO(wide_page.pdf(format="A4"))).pages
    printed = " ".join(sheet.extract_text() for sheet in sheets)
    cells = wide_page.locator(".numbers td").all_text_contents()
    assert any("25,000,000,000.00" in cell for cell in cells)
    assert Counter(" ".join(cells).split()) - Counter(printed.split()) == Counter()  # and none is broken in two
    letters = "".join(unicodedata.normalize("NFKC", printed).split())
    for text in (*wide.manifest["warnings"], *wide.scenario_yaml.splitlines(), "explorer is not printed"):
        assert "".join(text.split()) in letters
    assert not wide_page.is_visible("#differences")
