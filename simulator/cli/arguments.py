"""The arguments and options that several commands take."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

ScenarioFile = Annotated[Path, Argument(metavar="SCENARIO.yaml", help="A scenario file.")]
ResultsFolder = Annotated[Path, Argument(metavar="DIR", help="A folder of results.")]
Settings = Annotated[list[str] | None, Option("--set", metavar="KEY=VALUE", help="Set a key, as in clients.count=50.")]
Jobs = Annotated[int | None, Option(min=1, metavar="N", help="Worker processes. By default all cores, when that pays.")]
Force = Annotated[bool, Option("--force", help="Write to a folder that holds other results or files.")]
Redo = Annotated[bool, Option("--redo", help="Move results that cannot be reused into a subfolder, and run.")]
NewLabels = Annotated[
    list[str] | None, Option("--label", metavar="SCHEDULER=TEXT", help="Rename a scheduler; $...$ is mathematics.")
]
