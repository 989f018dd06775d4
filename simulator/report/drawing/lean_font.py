"""A lean copy of matplotlib's usual font. Every PDF cuts its letters out of the font, and the whole is slow to cut."""

import atexit
import shutil
import tempfile
from functools import cache
from pathlib import Path

import matplotlib
from fontTools import subset
from matplotlib.font_manager import FontEntry, FontProperties, findfont, fontManager

_LETTERS = "".join(map(chr, range(32, 127))) + "\N{MINUS SIGN}\N{CIRCLED PLUS}"


def lean_families() -> list[str]:
    """The current `font.family`; behind the lean copy, if it starts with the usual font. The text looks the same."""
    usual = Path(findfont(FontProperties()))
    return [*([_lean_copy(usual)] if usual.name == "DejaVuSans.ttf" else []), *matplotlib.rcParams["font.family"]]


@cache
def _lean_copy(usual: Path) -> str:
    """Returns its family's name. Its file lasts as long as this process."""
    options = subset.Options(legacy_kern=True, glyph_names=True, notdef_outline=True)
    options.drop_tables += ["GSUB", "GPOS", "GDEF", "MATH", "FFTM"]
    subsetter, path = subset.Subsetter(options), Path(tempfile.mkdtemp(prefix="femtosim-")) / "lean.ttf"
    atexit.register(shutil.rmtree, path.parent, ignore_errors=True)
    subsetter.populate(text=_LETTERS)
    with subset.load_font(usual, options) as font:
        subsetter.subset(font)
        font.save(path)
    fontManager.ttflist.append(entry := FontEntry(str(path), name="femtosim lean", size="scalable"))
    return entry.name
