"""Style sheets: the matplotlib settings and the size of a figure, for the screen, for a paper, or the user's own."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from os import PathLike
from pathlib import Path
from typing import Any

import matplotlib
import matplotlib.style

from simulator.errors import InputError, suggestion
from simulator.report.drawing.style import FAINT, MUTED

Size = tuple[float, float]
Settings = dict[str, Any]
Sheet = str | PathLike[str] | Mapping[str, Any]
Sheets = Sheet | Sequence[Sheet] | None

SIZE = (5.6, 3.7)
_COLUMN = (3.5, 2.4)
_OWN_RC = "matplotlibrc"
_NOT_OF_A_FIGURE = ("backend", "interactive")

_SCREEN: Settings = {
    **dict.fromkeys(("legend.fontsize", "legend.title_fontsize", "xtick.labelsize", "ytick.labelsize"), "small"),
    **dict.fromkeys(("axes.edgecolor", "xtick.color", "ytick.color"), MUTED),
    **dict.fromkeys(("axes.spines.top", "axes.spines.right"), False),
    "axes.grid": True,
    "axes.grid.axis": "y",
    "grid.color": FAINT,
    "grid.linewidth": 0.7,
    "axes.axisbelow": True,
}
# STIX is a Times that comes with matplotlib, so the figure is the same on every machine.
_IEEE: Settings = _SCREEN | {
    "figure.figsize": _COLUMN,
    "savefig.dpi": 400,
    "savefig.bbox": None,
    "font.family": ["STIXGeneral"],
    "mathtext.fontset": "stix",
    "font.size": 8,
    **dict.fromkeys(("legend.fontsize", "legend.title_fontsize", "xtick.labelsize", "ytick.labelsize"), "medium"),
    **dict.fromkeys(("axes.titlesize", "axes.labelsize", "figure.titlesize", "figure.labelsize"), "medium"),
    **dict.fromkeys(("axes.edgecolor", "xtick.color", "ytick.color"), "black"),
    **dict.fromkeys(("axes.linewidth", "xtick.major.width", "ytick.major.width", "grid.linewidth"), 0.5),
    **dict.fromkeys(("xtick.major.size", "ytick.major.size", "xtick.major.pad", "ytick.major.pad"), 2.5),
    **dict.fromkeys(("figure.constrained_layout.w_pad", "figure.constrained_layout.h_pad"), 0.03),
    "lines.linewidth": 1.0,
    "lines.markersize": 4.8,
    "lines.markeredgewidth": 0.7,
    "axes.labelpad": 2.5,
    "axes.titlepad": 3,
}


def settings_for(style: Sheets) -> Settings:
    """What a style lays over matplotlib's current settings."""
    sheets = [style or "default"] if isinstance(style, str | PathLike | Mapping | None) else style or ["default"]
    settings: Settings = {}
    for sheet in sheets:
        settings |= _read(sheet)
    return {key: value for key, value in settings.items() if key not in _NOT_OF_A_FIGURE}


def _read(sheet: Sheet) -> Settings:
    current: Any = matplotlib.rcParams
    usual: Any = matplotlib.rcParamsDefault
    if sheet == "default":  # it gives way wherever the user has chosen otherwise
        settings = {key: value for key, value in _SCREEN.items() if current[key] == usual[key]}
        for axis in ("xtick", "ytick"):
            if f"{axis}.color" in settings and current[f"{axis}.labelcolor"] == "inherit":
                settings[f"{axis}.labelcolor"] = current["text.color"]
        return settings
    if sheet == "ieee":  # the user's fonts stand behind it, for the letters that it lacks
        return _IEEE | {"font.family": [*_IEEE["font.family"], *current["font.family"]], "text.usetex": False}
    # TeX would take the % and _ of names and units for its own signs.
    return dict(_users_sheet(sheet)) | {"text.usetex": False}


def _users_sheet(sheet: Sheet) -> Mapping[Any, Any]:
    current: Any = matplotlib.rcParams
    usual: Any = matplotlib.rcParamsDefault
    try:
        if isinstance(sheet, Mapping):
            return matplotlib.RcParams(sheet)
        if str(sheet) in matplotlib.style.library:
            return matplotlib.style.library[str(sheet)]
        if Path(sheet).is_file():
            return matplotlib.rc_params_from_file(sheet, fail_on_error=True, use_default_template=False)  # type: ignore[arg-type]
    except (KeyError, ValueError) as error:
        raise InputError(f"the style {sheet} cannot be used: {error}") from None
    if sheet == _OWN_RC:
        return {key: current[key] for key in usual if key not in _NOT_OF_A_FIGURE and current[key] != usual[key]}
    known = ["default", "ieee", _OWN_RC, *matplotlib.style.available]
    raise InputError(f"{sheet} is neither a style nor a file; {suggestion(str(sheet), known)}")


def size_is_ours(settings: Settings) -> bool:
    """Rather than the user's, or that of a style of theirs."""
    return settings.get("figure.figsize", _COLUMN) is _COLUMN


def size_for(settings: Settings, usual: Size = SIZE, rows: int = 1) -> Size:
    """The style's size for a figure that is `usual` on the screen: one that is taller there is taller here too."""
    if "figure.figsize" not in settings:
        return usual
    width, height = settings["figure.figsize"]
    return width, height * (usual[1] / SIZE[1]) * (1 + 0.8 * (rows - 1))


@contextmanager
def default_settings() -> Iterator[None]:
    """Draw with matplotlib's defaults, whatever the user has set, except for the fonts."""
    fonts = {key: matplotlib.rcParams[key] for key in ("font.family", "font.sans-serif", "font.serif")}  # type: ignore[index]
    with matplotlib.style.context(["default", fonts]):
        yield
