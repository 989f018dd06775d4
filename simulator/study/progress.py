"""Showing how far a study has come: on a terminal, in a log file, or in a notebook."""

import html
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from importlib import import_module

from simulator.errors import InputError
from simulator.results.notebook import in_notebook

Progress = Callable[[float, int], object]
"""Is told how many runs are done, and how many are known to be needed."""

_SECONDS_BETWEEN_LINES, _SECONDS_BETWEEN_UPDATES = 10, 0.2


def shown_progress(asked: Progress | bool | None, title: str) -> AbstractContextManager[Progress]:
    """What the `progress` argument of `run` asks for. None means a bar in a notebook, and silence elsewhere."""
    if callable(asked):
        return nullcontext(asked)
    if asked not in (None, True, False):
        raise InputError(f"progress is {asked!r}, but it must be True, False or a function")
    if in_notebook() and (asked or asked is None):
        return _notebook_bar(title)
    return terminal_bar(title, closing_line=True) if asked else nullcontext(lambda done, total: None)


@contextmanager
def terminal_bar(title: str, closing_line: bool = False) -> Iterator[Progress]:
    """A bar on standard error; in a log file, a line now and then."""
    from rich import progress
    from rich.console import Console

    console, last_line = Console(stderr=True), time.monotonic()
    columns = (
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TextColumn("runs"),
        progress.TimeElapsedColumn(),
        progress.TimeRemainingColumn(),
    )
    bar = progress.Progress(*columns, console=console, transient=True, redirect_stdout=False)
    task = bar.add_task(title, total=None)

    def update(done: float, total: int) -> None:
        nonlocal last_line
        if console.is_terminal:
            bar.update(task, completed=done, total=total)
        elif time.monotonic() > last_line + _SECONDS_BETWEEN_LINES:
            print(f"{title}: {done / max(total, 1):.0%} done, of {total:,} runs planned so far", file=sys.stderr)
            last_line = time.monotonic()

    with bar if console.is_terminal else nullcontext():
        yield update
    if closing_line:
        print(f"{title}: 100% done", file=sys.stderr)


@contextmanager
def _notebook_bar(title: str) -> Iterator[Progress]:
    """Plain HTML, which needs no widget extension, and stays readable in a saved notebook."""
    start = last_update = time.monotonic()
    counts = (0.0, 0)

    def content(state: str) -> dict[str, str]:
        done, total = counts
        text = f"{title}: {state or f'{int(done):,} of {total:,} runs'}, {time.monotonic() - start:.0f} s"
        bar = f'<progress value="{done if total else int(state != "starting")}" max="{total or 1}"></progress>'
        markup = f'<div class="tex2jax_ignore mathjax_ignore">{bar} {html.escape(text)}</div>'
        return {"text/plain": text, "text/html": markup}

    handle = import_module("IPython.display").display(content("starting"), raw=True, display_id=True)

    def update(done: float, total: int) -> None:
        nonlocal counts, last_update
        counts = done, total
        if time.monotonic() > last_update + _SECONDS_BETWEEN_UPDATES:
            handle.update(content(""), raw=True)
            last_update = time.monotonic()

    state = "stopped"
    try:
        yield update
        state = "" if counts[1] else "every run was stored already"
    finally:
        handle.update(content(state), raw=True)
