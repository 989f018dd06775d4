import os
from pathlib import Path
from textwrap import dedent
from types import SimpleNamespace

import pytest
from hypothesis import HealthCheck, settings

from simulator.cli import main

settings.register_profile("seeded", derandomize=True, deadline=None, suppress_health_check=list(HealthCheck))
settings.load_profile("seeded")

ROOT = Path(__file__).parent.parent
PUBLIC_DATA = Path(os.environ.get("FEMTOSIM_DATA", ROOT / "data")).resolve()


@pytest.fixture
def public_data():
    """The folder of public data sets, which are not part of the project; docs/real-data.md says where to get them."""
    if not PUBLIC_DATA.is_dir():
        pytest.skip("set FEMTOSIM_DATA to the folder of public data sets")
    return PUBLIC_DATA


@pytest.fixture
def write(tmp_path):
    """Writes a file in the test's own folder, and returns its path."""

    def write_file(name, text, encoding="utf-8"):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(dedent(text).encode(encoding))
        return path

    return write_file


@pytest.fixture
def femtosim(tmp_path, monkeypatch, capsys):
    """Gives a command in the test's own folder, and returns its exit status, output and errors."""
    monkeypatch.chdir(tmp_path)

    def command(*arguments):
        capsys.readouterr()
        try:
            main([str(argument) for argument in arguments])
            status = 0
        except SystemExit as stop:
            status = stop.code
        printed = capsys.readouterr()
        return SimpleNamespace(status=status, out=printed.out, err=printed.err)

    return command


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"
