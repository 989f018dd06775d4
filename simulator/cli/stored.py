"""The commands that work on stored results."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from simulator.cli.arguments import NewLabels, ResultsFolder
from simulator.cli.messages import say
from simulator.cli.printing import counted
from simulator.errors import InputError, suggestion

if TYPE_CHECKING:
    from simulator.results.results import Results


def _labels(pairs: list[str] | None, results: "Results") -> dict[str, str]:
    """A scheduler's own label may hold an equals sign, so the longest one that fits is taken."""
    labels = {}
    for pair in pairs or ():
        fitting = [label for label in results.schedulers if pair.startswith(f"{label}=")]
        old = max(fitting, key=len, default=pair.partition("=")[0])
        if not (new := pair[len(old) + 1 :]):
            raise InputError(f"--label {pair}: write the scheduler and its new label, as in tabu='Tabu search'")
        labels[old] = new
    return labels


def _inches(size: str) -> tuple[float, float]:
    try:
        width, height = map(float, size.casefold().split("x"))
    except ValueError:
        raise InputError(f"--size {size}: write the width and the height in inches, as in 3.5x2.4") from None
    return width, height


def report(
    folder: ResultsFolder,
    style: Annotated[
        list[str] | None,
        Option("--style", metavar="STYLE", help="ieee, a matplotlib style or its file, or matplotlibrc for your own."),
    ] = None,
    size: Annotated[str | None, Option(metavar="WxH", help="A figure's size in inches, as in 3.5x2.4.")] = None,
    smooth: Annotated[int | None, Option(min=1, metavar="N", help="Draw moving means of N epochs.")] = None,
    labels: NewLabels = None,
) -> None:
    """Draw the figures and the page again, from stored results."""
    from simulator.report import render_report
    from simulator.results.folder import locked, replace_report
    from simulator.results.loading import load_results

    results, inches = load_results(folder), _inches(size) if size else None
    with locked(folder):
        files = render_report(results, style=style, size=inches, smooth=smooth, labels=_labels(labels, results))
        replace_report(folder, files)
    print(f"Open {folder / 'report.html'}")


def table(
    folder: ResultsFolder,
    measures: Annotated[
        list[str] | None, Argument(metavar="[MEASURE]...", help="Of summary.csv. By default, the report's.")
    ] = None,
    form: Annotated[str, Option("--format", metavar="FORMAT", help="markdown or latex.")] = "markdown",
    schedulers: Annotated[list[str] | None, Option("--scheduler", metavar="NAME", help="Only this one's rows.")] = None,
    point: Annotated[int | None, Option(metavar="N", help="Only this sweep point, from 0.")] = None,
    digits: Annotated[int | None, Option(metavar="N", help="Decimals. By default, three figures.")] = None,
    labels: NewLabels = None,
    differences: Annotated[bool, Option("--differences", help="The paired differences instead.")] = False,
) -> None:
    """Print some measures with their 95% intervals, as Markdown or LaTeX."""
    from simulator.results.loading import load_results

    results = load_results(folder)
    writers = {"markdown": results.to_markdown, "latex": results.to_latex}
    if form not in writers:
        raise InputError(f"there is no format {form}; {suggestion(form, list(writers))}")
    rows = {"schedulers": schedulers, "point": point, "differences": differences}
    print(writers[form](measures, digits=digits, labels=_labels(labels, results), **rows), end="")
    if results.failures:
        say(f"warning: the table leaves out {counted(len(results.failures), 'failed run')}")


def export(
    folder: ResultsFolder,
    path: Annotated[Path, Argument(metavar="INSTANCE", help="The file to write: .yaml or .json.")],
    epoch: Annotated[int, Option(metavar="N", help="The epoch, from 0.")] = 0,
    scheduler: Annotated[str | None, Option(metavar="NAME", help="By default the first.")] = None,
    point: Annotated[int, Option(metavar="N", help="The sweep point, from 0.")] = 0,
    replication: Annotated[int, Option(metavar="N", help="The replication, from 0.")] = 0,
    force: Annotated[bool, Option("--force", help="Replace the file if it exists.")] = False,
) -> None:
    """Write a recorded epoch as an instance file."""
    from simulator.instances import save_instance
    from simulator.results.loading import load_results

    if path.exists() and not force:
        raise InputError(f"{path} exists; choose another name, or add --force")
    instance = load_results(folder).recording(scheduler, point, replication).epoch(epoch).instance
    save_instance(instance, path)
    print(f"Wrote {path}: {counted(len(instance.clients), 'request')}.")
