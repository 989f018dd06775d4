"""The manual is run: on each page the files are written, the commands given and the Python executed, in order."""

import json
import re
import runpy
import shlex
import shutil
from pathlib import Path

import jsonschema
import pytest
import yaml

import simulator
from simulator.network.recording.tables import SCHEMAS
from simulator.scenario.kinds import KINDS
from simulator.scenario.shipped import shipped_files
from tests import cells
from tests.conftest import PUBLIC_DATA, ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
# Setting up is what .ci/run does; study/test_workers.py starts a cluster, and reproduce/ runs that command.
TRIED_ELSEWHERE = re.compile(r"^(make|pip|dask|source|python3? -m) |--dask| reproduce\b")
LONG_STUDIES = re.compile(r"(side-info-growth|radio|capacity|femtocaching|file-sizes|d2d)\.yaml")


def give(femtosim, line):
    command, _, target = line.partition(" > ")
    assert re.match(r"(femtosim|python run\.py) ", command), line
    arguments = shlex.split(command.removeprefix("python "), comments=True)[1:]
    if LONG_STUDIES.search(command):
        arguments += ["--no-report", "--set=replications=1", "--set=clients.count=10", "--jobs=1"]
    if "capacity.yaml" in command:
        arguments += ["--set=epochs=40", "--set=warmup=10", "--set=schedulers=unicast"]
        arguments += ["--set=precision.max_replications=5"]
    done = femtosim(*arguments)
    assert done.status == 0, f"{line}\n{done.err}"
    if target:
        Path(target.split()[0]).write_text(done.out, encoding="utf-8")


def write_and_load(femtosim, text):
    name = re.match(r"# (\S+\.yaml)\n", text)
    path = Path(name[1] if name else "example.yaml")
    path.write_text(text, encoding="utf-8")
    if "data/movielens" in text:
        if not PUBLIC_DATA.is_dir():
            return
        shutil.copytree(PUBLIC_DATA, "data", copy_function=shutil.copyfile)
    if (base := re.match(r"extends: (\S+)", text)) and not Path(base[1]).exists():  # a variation of an example
        assert femtosim("example", base[1], "--to", ".").status == 0
    done = femtosim("solve" if "wants:" in text else "check", path)
    assert done.status == 0, done.err


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
@pytest.mark.slow
def test_examples_run(page, femtosim, tmp_path):
    shutil.copytree(ROOT / "scenarios", tmp_path / "scenarios")
    names = {}
    for language, code in re.findall(
        r"^```(\w*)\n(.*?)^```", page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE
    ):
        assert language in ("python", "yaml", "sh", "text")
        if language == "python" and (name := re.match(r"# (\S+\.py)\n", code)):
            Path(name[1]).write_text(code, encoding="utf-8")
        elif (
            language == "python" and "sb3_contrib" in code
        ):  # it needs PyTorch; benchmarks/train_agent.py runs the like
            compile(code, page.name, "exec")
        elif language == "python":
            exec(compile(code, page.name, "exec"), names)
        elif language == "yaml":
            write_and_load(femtosim, code)
        elif language == "sh":
            for line in code.splitlines():
                if not TRIED_ELSEWHERE.search(line):
                    give(femtosim, line)


def test_links_lead_somewhere_and_the_readme_leads_everywhere():
    for page in PAGES:
        for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
            path = page.parent / target if target else page
            assert path.exists(), (page.name, target)
            if anchor:
                headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.MULTILINE)
                assert anchor in [re.sub(r"[^\w -]", "", text).lower().replace(" ", "-") for text in headings], anchor
    assert [page.name for page in PAGES[1:] if f"docs/{page.name}" not in PAGES[0].read_text(encoding="utf-8")] == []


def test_the_readmes_questions_name_shipped_scenarios():
    named = re.findall(r"\? \| `femtosim (\S+\.yaml)`", PAGES[0].read_text(encoding="utf-8"))
    assert named and {ROOT / name for name in named} <= set((ROOT / "scenarios").iterdir())


def test_the_pages_that_the_source_names_exist():
    files = [path for folder in ("simulator", "scenarios", "benchmarks") for path in (ROOT / folder).rglob("*.*")]
    texts = [path.read_text(encoding="utf-8") for path in files if path.suffix in (".py", ".yaml", ".html")]
    assert {ROOT / name for text in texts for name in re.findall(r"docs/[\w-]+\.md", text)} <= set(PAGES)


def test_the_reference_is_in_step_with_the_code():
    for path, content in runpy.run_path(str(ROOT / "docs/generate.py"))["generated"]().items():
        if path.suffix == ".md":
            assert path.read_text(encoding="utf-8") == content, "run: python docs/generate.py"
        else:  # pydantic's versions differ in the small print
            stored, made = json.loads(path.read_text()), json.loads(content)
            for part in (lambda schema: [schema], lambda schema: schema["$defs"].values()):
                assert [list(each["properties"]) for each in part(stored)] == [
                    list(each["properties"]) for each in part(made)
                ]


def test_every_export_is_in_the_python_reference_with_a_description():
    page = (ROOT / "docs/api.md").read_text(encoding="utf-8")
    for module in (simulator, simulator.report, simulator.theory, simulator.gym):
        section = page.partition(f"\n## `{module.__name__}`\n")[2].partition("\n## ")[0]
        for name in module.__all__:
            entry = section.partition(f"### `{name}`\n")[2].partition("###")[0]
            assert re.search(r"^[^-\n](?!\w+\(.*\)`$).", entry, re.MULTILINE), name
    assert all(f"`{name}" in page for name in ("at_point(", "transmissions_in(", "packet_counts`", "client_positions`"))


def test_every_scheduler_is_in_its_table_with_its_options():
    table = (ROOT / "docs/schedulers.md").read_text(encoding="utf-8").partition("\n## ")[0]
    rows = re.findall(r"^\|.*?\| `([\w-]+)`.*\|(.*)\|$", table, re.MULTILINE)
    (kind,) = (kind for kind in KINDS if kind.registry.kind == "scheduler")
    assert {name: set(re.findall(r"`(\w+)`", options)) for name, options in rows} == {
        name: {re.match(r"\w+", option)[0] for option in kind.describe_options(scheduler)}
        for name, scheduler in kind.registry.items()
    }


def test_every_column_is_explained():
    results, reference = (
        cells.run({"schedulers": ["no-fc", "tabu"]}),
        (ROOT / "docs/results.md").read_text(encoding="utf-8"),
    )
    columns = {
        *results.epochs,
        *results.summary,
        *results.differences,
        *results.transmissions,
        *results.requests,
        *results.timings,
        *SCHEMAS["instances"].names,
    }
    assert [name for name in columns if f"`{re.sub('_ci_(low|high)$', '', name)}`" not in reference] == []


def test_the_json_schema_takes_good_scenarios_and_refuses_bad_ones():
    validator = jsonschema.Draft202012Validator(json.loads((ROOT / "docs/scenario.schema.json").read_text()))
    validator.check_schema(validator.schema)
    for name, path in shipped_files().items():
        if path.suffix == ".yaml" and name != "worked-example":
            validator.validate(yaml.safe_load(path.read_text()))
            validator.validate(yaml.safe_load(simulator.load_scenario(path).to_yaml()))
    for bad in (
        {"epocs": 1},
        {"epochs": 0},
        {"clients": {"layout": "gird"}},
        {"schedulers": [{"name": "tabu", "move": 1}]},
    ):
        assert not validator.is_valid(bad)
