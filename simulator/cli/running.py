"""The commands that run or check a study, or solve an instance."""

import atexit
import gc
import json
import logging
import sys
from contextlib import redirect_stdout
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from simulator.cli import printing
from simulator.cli.arguments import Force, Jobs, Redo, ScenarioFile, Settings
from simulator.cli.messages import progress_bar, say
from simulator.cli.printing import counted
from simulator.cli.signals import dying_at_once
from simulator.errors import InputError
from simulator.garbage import rarer_garbage_collection

if TYPE_CHECKING:
    from simulator.scenario import Scenario


def _load(path: Path, settings: list[str] | None, all_warnings: bool = False) -> "Scenario":
    """Also says what was assumed in reading it. A run ends with `all_warnings`, so only its files' need come first."""
    from simulator.scenario import load_scenario
    from simulator.scenario.point import warnings_of

    scenario = load_scenario(path, settings or ())
    warnings = warnings_of(scenario.points)
    for remark in dict.fromkeys([*scenario.notes, *(warnings if all_warnings else ())]):
        say(f"{'warning' if remark in warnings else 'note'}: {remark}")
    return scenario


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
    if dask:  # Dask logs a traceback for each lost connection, and the command says in words what was lost
        for name in ("distributed.client", "distributed.batched", "distributed.core", "tornado.application"):
            logging.getLogger(name).disabled = True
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
        + (f", and reused {reused:,}." if reused > 0 else ".")
    )
    print(f"Results are in {out}" + ("" if no_report else f"; open {out / 'report.html'}"))
    if failure:
        raise failure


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
    # Femtocaches' and helpers' channels are numbered below the MBS's.
    served_nearby = (schedule.instance.rates == 0)[schedule.channels < len(instance.caches)]
    if stranded := int((instance.rates == 0).sum() - served_nearby.sum()):
        senders = "femtocache or helper" if instance.neighbours else "femtocache"
        say(f"warning: {counted(stranded, 'client')} with rate 0 got no {senders}, and cannot be sent to")
    if schedule.proven is False:
        say("warning: the answer is not proven; a larger time_limit may prove or improve it")
    if draw or export:
        from simulator.report import export_graph, save_graph_figure

        for write, file in ((export_graph, export), (save_graph_figure, draw)):
            if file:
                write(schedule, file, dual=dual)


@rarer_garbage_collection()
def check(path: ScenarioFile, settings: Settings = None) -> None:
    """Validate a scenario, and say how many runs it makes."""
    atexit.register(gc.freeze)  # so that Python does not scan all that is loaded for garbage as it ends
    scenario = _load(path, settings, all_warnings=True)
    goals = {
        "find its answer": scenario.settings.find,
        "settle": any(point.settings.warmup is None for point in scenario.points),
        "reach its precision": any(point.settings.limits.has_target for point in scenario.points),
    }
    more = next((f", or more to {goal}" for goal, applies in goals.items() if applies), "")
    print(f"{path} is valid: {counted(scenario.runs, 'run')} at {counted(len(scenario.points), 'sweep point')}{more}.")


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
    advice = "run without --quick, whose few draws can miss a failure, and " if quick else ""
    print(f"Before quoting a verdict, {advice}read its note in {out / 'claims.csv'}")
    print(f"Figures and tables are in {out}")
