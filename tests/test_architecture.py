"""The shape of the source, and of what is installed."""

import ast
import configparser
import re
import shutil
import subprocess
import sys
import zipfile
from functools import cache

import networkx as nx
import pytest
import yaml

import simulator
from tests.conftest import ROOT

LAYERS = """
    cli reproduce gym episode api report study results network scenario measures instances choices tables documents
    models theory schedulers coding registry quantities limits garbage errors build version
"""
SOURCES = sorted(path for path in (ROOT / "simulator").rglob("*.py") if path != ROOT / "simulator/__init__.py")


@cache
def imported(path):
    names = []
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{path} has a relative import"
            names += [f"{node.module}.{alias.name}" for alias in node.names]
    return names


def test_each_layer_imports_only_from_those_below():
    depth = {layer: index for index, layer in enumerate(LAYERS.split())}
    for path in SOURCES:
        own = path.relative_to(ROOT / "simulator").parts[0].removesuffix(".py")
        used = {name.split(".")[1] for name in imported(path) if name.startswith("simulator.")}
        assert {layer for layer in used if depth[layer] < depth[own]} == set(), path


def test_no_modules_import_each_other_in_a_circle():
    """Imports inside functions count too. A name belongs to the longest module that it starts with."""
    paths = {".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path for path in SOURCES}
    imports = nx.DiGraph()
    for module, path in paths.items():
        for name in imported(path):
            while name and name not in paths:
                name = name.rpartition(".")[0]
            if name:
                imports.add_edge(module, name)
    assert [circle for circle in nx.strongly_connected_components(imports) if len(circle) > 1] == []


def test_the_manual_lists_the_layers_in_their_order():
    table = (ROOT / "docs/architecture.md").read_text(encoding="utf-8").partition("\n## ")[0]
    listed = [name for cell in re.findall(r"^\| (`.*?) \|", table, re.M) for name in re.findall(r"`(\w+)", cell)]
    assert listed == LAYERS.split()


def test_solving_an_instance_does_not_load_the_scenarios_code():
    code = "import sys, simulator; simulator.solve, simulator.load_instance; print('simulator.scenario' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], cwd=ROOT, capture_output=True, text=True).stdout == "False\n"


def test_only_the_network_knows_simpy():
    assert {
        path.relative_to(ROOT).parts[1] for path in SOURCES if any(name.startswith("simpy") for name in imported(path))
    } == {"network"}


def test_every_public_name_can_be_had():
    assert all(hasattr(simulator, name) for name in simulator.__all__)
    assert yaml.safe_load((ROOT / "CITATION.cff").read_text())["version"] == simulator.__version__


def test_every_library_that_is_imported_is_declared():
    setup = configparser.ConfigParser()
    setup.read(ROOT / "setup.cfg")
    extras = setup["options.extras_require"]
    declared = set(re.findall(r"[a-z]\w+", setup["options"]["install_requires"] + extras["dask"] + extras["gym"]))
    used = {name.partition(".")[0] for path in SOURCES for name in imported(path)} - sys.stdlib_module_names
    brought_along = {"yaml": "pyyaml", "pydantic_core": "pydantic", "llvmlite": "numba", "markupsafe": "jinja2"}
    brought_along |= {"fontTools": "fonttools", "compression": "backports"}  # Python 3.14 has the second
    assert {brought_along.get(name, name) for name in used} - declared == {"simulator"}


@pytest.mark.slow
def test_the_wheel_holds_everything_and_works_outside_the_checkout(tmp_path):
    pytest.importorskip("setuptools", "70.1")
    source = tmp_path / "source"
    for name in ("simulator", "scenarios"):
        shutil.copytree(ROOT / name, source / name, ignore=shutil.ignore_patterns("__pycache__"))
    wanted = {path.relative_to(source).as_posix() for path in source.rglob("*") if path.is_file()}
    for name in ("setup.cfg", "pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, source)
    build = "from setuptools import build_meta; build_meta.build_wheel('..')"
    subprocess.run([sys.executable, "-c", build], cwd=source, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        assert {name.replace("scenarios/", "simulator/shipped/") for name in wanted} <= set(wheel.namelist())
        wheel.extractall(tmp_path / "site")
    show = "import simulator.cli; print(simulator.__file__); simulator.cli.main(['example', 'quickstart'])"
    printed = subprocess.run([sys.executable, "-c", show], cwd=tmp_path / "site", capture_output=True, text=True).stdout
    assert printed == f"{tmp_path / 'site/simulator/__init__.py'}\n{(ROOT / 'scenarios/quickstart.yaml').read_text()}"
