"""Write the reference and the JSON Schema from the code: python docs/generate.py. A test keeps them in step."""

import json
import runpy
from collections.abc import Iterable, Iterator
from pathlib import Path

from simulator import limits as most
from simulator.choices.choice import summary_of
from simulator.documents import yaml_reader
from simulator.documents.validation import Section
from simulator.measures.catalogue import BUILT_IN
from simulator.measures.measure import PER_EPOCH
from simulator.scenario import kinds, schema, sweep
from simulator.scenario.json_schema import FILE_KEYS, json_schema
from simulator.scenario.questions import Find

DOCS = Path(__file__).parent


def table(headings: Iterable[str], rows: Iterable[Iterable[object]]) -> str:
    lines = [list(headings), *([" ".join(str(cell).split()) for cell in row] for row in rows)]
    lines.insert(1, ["---"] * len(lines[0]))
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def code(names: Iterable[str]) -> str:
    return ", ".join(f"`{name}`" for name in names)


def keys(section: type[Section], prefix: str = "") -> Iterator[tuple[str, str, str | None]]:
    defaults = section.model_validate({"between": [0, 0]} if section is Find else {}).model_dump(mode="json")
    defaults |= {"between": "", "at_most": "", "at_least": ""}
    for name, field in section.model_fields.items():
        if field.description:
            default = defaults[name][0] if name == "schedulers" else defaults[name]
            default = (
                default.get("spread" if name == "shadowing" else "name") or default["model"]
                if isinstance(default, dict)
                else default
            )
            yield (
                f"`{prefix}{name}`",
                f"`{str(default).replace('False', 'false')}`" if default != "" and name != "name" else "",
                field.description,
            )
        if name == "requests" and not prefix:
            for key, (_, default, meaning) in kinds.REQUEST_KEYS.items():
                yield f"`requests.{key}`", f"`{str(default).lower()}`", meaning
        if inner := dict(schema.groups_of_keys()).get(f"{prefix}{name}."):
            yield from keys(inner, f"{prefix}{name}.")


def models() -> str:
    return "\n\n".join(
        table(
            [kind.registry.kind.capitalize(), "What it does", "Options"],
            (
                (f"`{name}`", summary_of(model), code(kind.describe_options(model)))
                for name, model in kind.registry.items()
            ),
        )
        for kind in kinds.KINDS
        if kind.registry.kind != "scheduler"  # schedulers.md has their table
    )


def limits() -> str:
    scenario, instance = yaml_reader.SCENARIO, yaml_reader.INSTANCE
    sizes = {
        "Clients": most.MAX_CLIENTS,
        "Femtocaches": most.MAX_FEMTOCACHES,
        "Files, or pieces": most.MAX_FILES,
        "Epochs": most.MAX_EPOCHS,
        "Replications": most.MAX_REPLICATIONS,
        "Sweep points": sweep.MAX_POINTS,
        "Clients times files or pieces": most.MAX_CLIENT_FILES,
        "Clients times initial files or pieces; femtocaches times files, pieces or clients": most.MAX_PAIRS,
        "With the radio, clients times senders": most.MAX_LINKS,
        "With D2D, all clients' neighbours together": most.MAX_NEIGHBOURS,
        "Clients times initial requests, in files or pieces": most.MAX_ROWS,
        "Rows of `epochs.csv`": most.MAX_ROWS,
        "Bytes of a scenario file": scenario.max_bytes,
        "Values in it, with aliases expanded": scenario.max_values,
        "Bytes of an instance file": instance.max_bytes,
        "Values in an instance file": instance.max_values,
        "Levels of nesting, or of `extends`": yaml_reader.MAX_DEPTH,
    }
    return table(["What", "At most"], ((what, f"{limit:,}") for what, limit in sizes.items()))


def summarised() -> Iterator[tuple[str, str]]:
    measures = [BUILT_IN[name] for name in BUILT_IN.summarised]
    yield from ((f"`{measure.name}`", measure.meaning) for measure in measures if not measure.take)
    for per_epoch, meaning in ((False, "over all the requests or seconds that it is about"), (True, "per epoch")):
        means = [measure.name for measure in measures if measure.take and (measure.summary == PER_EPOCH) == per_epoch]
        yield code(means), f"The mean of that column of `epochs.csv`, {meaning}."


def sections() -> dict[str, str]:
    """The generated parts of the pages, each of which stands between two comments that name it."""
    file_keys = [(f"`{name}`", "", key["description"]) for name, key in FILE_KEYS.items()]
    return {
        "keys": table(["Key", "Default", "Meaning"], [*keys(schema.Settings), *file_keys]),
        "models": models(),
        "limits": limits(),
        "api": runpy.run_path(str(DOCS / "api_reference.py"))["reference"](),
        "epochs": table(
            ["Column", "Meaning"], ((f"`{name}`", column.meaning) for name, column in BUILT_IN.columns.items())
        ),
        "summary": table(["Measure", "Meaning"], summarised()),
        "compared": code(BUILT_IN.compared) + ".",
    }


def generated() -> dict[Path, str]:
    """What each generated file should hold."""
    files = {DOCS / "scenario.schema.json": json.dumps(json_schema(), indent=1) + "\n"}
    parts = sections()
    for page in (DOCS / "scenarios.md", DOCS / "results.md", DOCS / "api.md"):
        text = page.read_text(encoding="utf-8")
        for name, content in parts.items():
            start, end = f"<!-- generated: {name} -->\n", f"<!-- end: {name} -->"
            if start in text:
                text = f"{text.partition(start)[0]}{start}{content}\n{end}{text.partition(end)[2]}"
        files[page] = text
    return files


if __name__ == "__main__":
    for path, content in generated().items():
        path.write_text(content, encoding="utf-8")
