"""The report: one page that works offline, and its figures as files."""

import base64
from functools import partial
from typing import Any

from jinja2 import ChoiceLoader, Environment, PackageLoader, StrictUndefined

from simulator.errors import InputError
from simulator.garbage import rarer_garbage_collection
from simulator.report.drawing.lean_font import lean_families
from simulator.report.drawing.sheets import Sheets, Size, default_settings, settings_for
from simulator.report.drawing.style import Labels
from simulator.report.explorer.build import Explorer, build_explorer
from simulator.report.page import answer, figures
from simulator.report.page.pictures import SECTIONS, Drawing, Picture
from simulator.results.results import Results
from simulator.results.verdict import verdict
from simulator.results.wording import describe_values, shortened

MOST_PAGE_BYTES = 9_900_000
_MOST_IMAGE_BYTES = 4_500_000
_LEAST_INCHES, _MOST_INCHES = 1.5, 20
_MOST_SETTINGS_CHARACTERS = 100_000
_LARGER_TEXT = {"font.size": 11, "xtick.labelsize": 10, "ytick.labelsize": 10}
_LARGER_TEXT |= {"legend.fontsize": 11, "legend.title_fontsize": 11}
"""A figure is then still readable at the width of a phone."""


def render_report(
    results: Results,
    *,
    style: Sheets = None,
    size: Size | None = None,
    smooth: int | None = None,
    labels: Labels = None,
) -> dict[str, bytes]:
    """The content of `report.html`, and of each figure as PNG, PDF and CSV, by path within the results folder.

    `style` and `size` are those of `new_figure`, and `smooth` and `labels` those of the plot functions.
    """
    if size and not all(_LEAST_INCHES <= inches <= _MOST_INCHES for inches in size):
        raise InputError(f"the size is {size}, but each side must be {_LEAST_INCHES} to {_MOST_INCHES} inches")
    chosen = settings_for(style) if style else None  # it can be the user's current settings
    with default_settings(), rarer_garbage_collection():
        if chosen is None:
            chosen = settings_for(None) | {"font.family": lean_families()} | ({} if size else _LARGER_TEXT)
        drawing = Drawing(chosen | ({"figure.figsize": size} if size else {}), smooth, labels)
        pictures = figures.draw_pictures(results, drawing)
    files = {
        f"figures/{picture.name}.{suffix}": content for picture in pictures for suffix, content in picture.files.items()
    }
    environment = Environment(
        loader=ChoiceLoader([PackageLoader(f"simulator.report.{room}") for room in ("page", "explorer")]),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "shortened": shortened,
        "describe": partial(describe_values, units=results.units),
        "thousands": "{:,}".format,
    }
    template, content = environment.get_template("page.html"), _content(results, pictures, smooth)
    bare = template.render(content, explorer=Explorer("[]", "")).encode()
    explorer = build_explorer(results, MOST_PAGE_BYTES - len(bare), figures.shown_point(results))
    return {"report.html": template.render(content, explorer=explorer).encode()} | files


def _content(results: Results, pictures: list[Picture], smooth: int | None) -> dict[str, Any]:
    return {
        "results": results,
        "manifest": results.manifest,
        "caveats": results.manifest.get("caveats", []),
        "headline": verdict(results),
        "summary": answer.summary_tables(results),
        "answer": answer.answer_table(results),
        "against_none": answer.compares_with_none(results),
        "classes": answer.class_tables(results),
        "summary_remarks": list(answer.summary_remarks(results)),
        "differences": answer.differences_tables(results),
        "has_intervals": bool(results.summary["runs"].max() > 1),
        "pictures": pictures,
        "sections": {picture.section for picture in pictures},
        "images": _images(pictures),
        "epoch_remarks": list(figures.epoch_remarks(results, smooth)) if pictures else [],
        "sweep_remarks": list(figures.sweep_remarks(results)),
        "settings": results.scenario_yaml[:_MOST_SETTINGS_CHARACTERS],
    }


def _images(pictures: list[Picture]) -> dict[str, str]:
    """The PNG of each picture that the page has room for, in base 64. Those that it shows first take it first."""
    images, room = {}, _MOST_IMAGE_BYTES
    for picture in sorted(pictures, key=lambda picture: SECTIONS.index(picture.section)):
        if len(encoded := base64.b64encode(picture.files["png"]).decode()) <= room:
            images[picture.name] = encoded
            room -= len(encoded)
    return images
