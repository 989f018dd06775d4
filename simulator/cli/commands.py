"""The commands and their arguments."""

import json
import sys
from contextlib import redirect_stdout
from io import TextIOWrapper
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Argument, Option

from simulator.cli import printing
from simulator.cli.messages import errors_as_messages, progress_bar, say
from simulator.cli.printing import counted
from simulator.cli.signals import dying_at_once
from simulator.errors import InputError, suggestion
from simulator.version import VERSION

if TYPE_CHECKING:
    from simulator.results.results import Results
    from simulator.scenario import Scenario

app = typer.Typer(
    help="Simulate network-coded delivery in a femtocaching cell. To run a scenario: femtosim SCENARIO.yaml",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)

ScenarioFile = Annotated[Path, Argument(metavar="SCENARIO.yaml", help="A scenario file.")]
ResultsFolder = Annotated[Path, Argument(metavar="DIR", help="A folder of results.")]
Settings = Annotated[list[str] | None, Option("--set", metavar="KEY=VALUE", help="Set a key, as in clients.count=50.")]
Jobs = Annotated[int | None, Option(min=1, metavar="N", help="Worker processes. By default all cores, when that pays.")]
Force = Annotated[bool, Option("--force", help="Write to a folder that holds other results or files.")]
Redo = Annotated[bool, Option("--redo", help="After an upgrade, run again and keep the old results in a subfolder.")]
NewLabels = Annotated[
    list[str] | None, Option("--label", metavar="SCHEDULER=TEXT", help="Rename a scheduler; $...$ is mathematics.")
]


def _load(path: Path, settings: list[str] | None) -> "Scenario":
    from simulator.scenario import load_scenario

    scenario = load_scenario(path, settings or ())
    for note in scenario.notes:
        say(f"note: {note}")
    return scenario


@app.command()
def run(
    path: ScenarioFile,
    out: Annotated[Path | None, Option(metavar="DIR", help="Where results go. By default results/NAME.")] = None,
    settings: Settings = None,
    jobs: Jobs = None,
    dask: Annotated[str | None, Option(metavar="ADDRESS", help="Run on the Dask cluster at this address.")] = None,
    force: Force = False,
    fresh: Annotated[bool, Option("--fresh", help="Do every run again, even if it is stored.")] = False,
    no_report: Annotated[bool, Option("--no-report", help="Skip the figures and the page.")] = False,
    timeout: Annotated[
        str | None, Option(metavar="TIME", help="Fail any run that takes longer, as in 90s or 10min.")
    ] = None,
    redo: Redo = False,
) -> None:
    """Run a scenario, or what is missing of it. The word run can be left out."""
    if jobs and dask:
        raise InputError("--jobs and --dask exclude each other: on a cluster, its workers set the number")
    scenario = _load(path, settings)
    with progress_bar(scenario.name) as progress:
        from simulator import api
        from simulator.results.folder import safe_name
        from simulator.results.results import RunsFailed

        out, failure = out or Path("results", safe_name(scenario.name)), None
        try:
            results = api.run(
                scenario,
                out,
                jobs=jobs,
                dask=dask,
                force=force,
                fresh=fresh,
                report=not no_report,
                progress=progress,
                timeout=timeout,
                isolate=scenario.has_own_code,
                redo=redo,
            )
        except RunsFailed as error:
            results, failure = error.results, error
    printing.print_summary(results)
    timings = results.manifest["timings"]
    reused = sum(series["replications"] for series in results.manifest["series"]) - timings["runs_executed"]
    print(
        f"Did {counted(timings['runs_executed'], 'run')} in {timings['seconds']:.1f} s"
        + (f", and reused {reused:,}." if reused else ".")
    )
    print(f"Results are in {out}" + ("" if no_report else f"; open {out / 'report.html'}"))
    if failure:
        raise failure


@app.command()
def solve(
    path: Annotated[Path, Argument(metavar="INSTANCE", help="An instance file, in YAML or JSON, or a DIMACS graph.")],
    scheduler: Annotated[str, Option(metavar="NAME", help="A scheduler, or mine.py:function.")] = "onc-broadcast",
    settings: Annotated[
        list[str] | None, Option("--set", metavar="OPTION=VALUE", help="Set a scheduler's option.")
    ] = None,
    seed: Annotated[int, Option(min=0, metavar="N", help="The seed of a scheduler that draws random numbers.")] = 1,
    as_json: Annotated[bool, Option("--json", help="Print the schedule as JSON.")] = False,
    draw: Annotated[Path | None, Option(metavar="FILE", help="Draw the conflict graph: .png, .pdf or .svg.")] = None,
    export: Annotated[Path | None, Option(metavar="FILE", help="Export it: .graphml, or .col for DIMACS.")] = None,
    dual: Annotated[bool, Option("--dual", help="Draw or export the dual conflict graph instead.")] = False,
) -> None:
    """Schedule one instance."""
    from numpy.random import default_rng

    from simulator.choices.scheduling import checked_scheduler, choose_scheduler
    from simulator.documents.overrides import parse_overrides
    from simulator.instances import read_instance

    problems: list[str] = []
    options = parse_overrides(settings or (), Path(), problems)
    for flag, file, suffixes in (
        ("--draw", draw, (".png", ".pdf", ".svg")),
        ("--export", export, (".graphml", ".col", ".dimacs")),
    ):
        if file and file.suffix.casefold() not in suffixes:
            problems.append(f"{flag} {file}: the name must end in {', '.join(suffixes)}")
        elif file and not file.parent.is_dir():
            problems.append(f"{flag} {file}: there is no folder {file.parent}")
    if problems:
        raise InputError(*problems)
    with dying_at_once(), redirect_stdout(sys.stderr):  # what a user's scheduler prints must not spoil the JSON
        choice = choose_scheduler(scheduler, options, "command line")
        instance, notes = read_instance(path)
        for note in notes:
            say(f"note: {note}")
        schedule = checked_scheduler(choice, lambda: default_rng(seed))(instance)
    if as_json:
        print(json.dumps({"scheduler": choice.label} | schedule.to_dict()))
    else:
        printing.print_schedule(schedule, choice.label)
    if stranded := int(
        (instance.rates == 0).sum() - (schedule.instance.rates == 0)[schedule.channels < len(instance.caches)].sum()
    ):
        say(f"warning: {counted(stranded, 'client')} with rate 0 got no femtocache, and cannot be sent to")
    if schedule.proven is False:
        say("warning: the answer is not proven; a larger time_limit may prove or improve it")
    if draw or export:
        from simulator.report import export_graph, save_graph_figure

        for write, file in ((export_graph, export), (save_graph_figure, draw)):
            if file:
                write(schedule, file, dual=dual)


@app.command()
def check(path: ScenarioFile, settings: Settings = None) -> None:
    """Validate a scenario, and say how many runs it makes."""
    scenario = _load(path, settings)
    more = ", or more to reach its precision" if any(point.settings.precision for point in scenario.points) else ""
    print(f"{path} is valid: {counted(scenario.runs, 'run')} at {counted(len(scenario.points), 'sweep point')}{more}.")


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


@app.command()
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


@app.command()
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


@app.command()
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


@app.command()
def reproduce(
    out: Annotated[Path, Option(metavar="DIR", help="Where the figures and tables go.")] = Path("results/reproduce"),
    quick: Annotated[bool, Option("--quick", help="Fewer replications and points: about half a minute.")] = False,
    jobs: Jobs = None,
    force: Force = False,
    redo: Redo = False,
) -> None:
    """Redo the paper's experiments, and check its claims."""
    with progress_bar("reproduce") as progress:
        from simulator.reproduce import reproduce_paper

        claims = reproduce_paper(out, quick=quick, jobs=jobs, force=force, redo=redo, progress=progress)
    shown = claims.drop(columns="note")  # whole sentences would squeeze the other columns
    printing.print_table(list(shown.columns), shown.itertuples(index=False))
    print(f"Before quoting a verdict, read its note in {out / 'claims.csv'}")
    print(f"Figures and tables are in {out}")


@app.command()
def example(name: Annotated[str | None, Argument(metavar="[NAME]", help="The example to print.")] = None) -> None:
    """List the shipped scenarios, or print one."""
    from simulator.scenario.shipped import shipped_file

    if name is None:
        printing.print_examples()
    else:
        print(shipped_file(name).read_text(encoding="utf-8"), end="")


@app.command("list")
def list_models() -> None:
    """List the schedulers and models, with their options."""
    printing.print_models()


@app.command()
def schema() -> None:
    """Print the JSON Schema of scenario files, for editors."""
    from simulator.scenario.json_schema import json_schema

    print(json.dumps(json_schema(), indent=1))


def main(arguments: list[str] | None = None) -> None:
    arguments = sys.argv[1:] if arguments is None else arguments
    commands = list(typer.main.get_group(app).commands)
    if isinstance(sys.stdout, TextIOWrapper):  # users' names may not fit the terminal's code page
        sys.stdout.reconfigure(errors="backslashreplace")
    with errors_as_messages():
        if arguments == ["--version"]:
            print(f"femtosim {VERSION}")
            return
        if arguments and arguments[0] not in (*commands, "-h", "--help"):
            if arguments[0].isalpha() and not Path(arguments[0]).exists():
                raise InputError(
                    f"{arguments[0]} is neither a scenario file nor a command; {suggestion(arguments[0], commands)}"
                )
            arguments = ["run", *arguments]
        app(arguments, prog_name="femtosim")
