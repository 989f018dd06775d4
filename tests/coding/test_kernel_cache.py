"""A fault in the cache of compiled code costs a recompile, and nothing else."""

import importlib
import os
import runpy
import subprocess
import sys

import numba
import numpy as np
import pytest
from numba.core import caching

import simulator
from simulator.choices.user_code import UserFunction
from simulator.coding import kernel_cache
from tests.conftest import ROOT


@pytest.fixture
def load(write, monkeypatch):
    """Loads a kernel anew, as another process would, and gives its value and whether it was compiled."""
    monkeypatch.setattr("numba.config.CACHE_DIR", "")

    def value_and_compilations(value=None):
        if value is not None:
            source = f"from simulator.coding.compiled import kernel\n@kernel\ndef answer():\n    return {value}"
            load.path = write("mine.py", source)
            os.utime(load.path, (value, value))
        answer = runpy.run_path(str(load.path), run_name=__name__)["answer"]
        return answer(), sum(answer.stats.cache_misses.values())

    load = value_and_compilations
    return load


@pytest.mark.parametrize("pattern", ["*.nbi", "*.nbc"])
def test_an_empty_file_is_replaced(load, tmp_path, pattern):
    assert load(1) == (1, 1)
    next(tmp_path.rglob(pattern)).write_bytes(b"")
    assert (load(), load()) == ((1, 1), (1, 0))


def test_an_index_whose_code_was_never_written_does_not_give_the_old_code(load, monkeypatch):
    def over_quota(*_):
        raise OSError(122, "Disk quota exceeded")

    assert load(1) == (1, 1)
    with monkeypatch.context() as patch:
        patch.setattr(caching.IndexDataCacheFile, "_save_data", over_quota)
        assert load(2) == (2, 1)
    assert (load(), load()) == ((2, 1), (2, 0))


def test_compiled_code_is_reused_until_a_kernel_that_it_calls_changes(write, tmp_path, monkeypatch):
    def write_kernel(name, imports, value):
        source = f"from simulator.coding.compiled import kernel\n{imports}\n@kernel\ndef {name}(): return {value}"
        write(f"{name}.py", source)

    def value_and_compilations():
        outer = importlib.import_module("outer").outer
        answer = outer(), sum(outer.stats.cache_misses.values())
        for name in ("inner", "middle", "outer"):
            del sys.modules[name]
        return answer

    write_kernel("inner", "", 1)
    write_kernel("middle", "from inner import inner", "inner()")
    write_kernel("outer", "from middle import middle", "middle()")
    monkeypatch.syspath_prepend(tmp_path)
    assert value_and_compilations() == (1, 1)
    program = "from outer import outer; print(outer(), sum(outer.stats.cache_misses.values()))"
    environment = os.environ | {"PYTHONPATH": os.pathsep.join([str(tmp_path), str(ROOT)])}
    assert subprocess.check_output([sys.executable, "-c", program], env=environment, text=True).split() == ["1", "0"]
    write_kernel("inner", "", 22)
    assert value_and_compilations() == (22, 1)


def test_what_is_being_compiled_is_named_once(load, monkeypatch):
    monkeypatch.setitem(kernel_cache._SUBJECTS, "coding.test_kernel_cache", "the answer")
    monkeypatch.setattr("logging.Logger.info", lambda _, message: said.append(message))
    said = []
    assert [load(value) for value in (1, 2)] == [(1, 1), (2, 1)]
    assert [message.partition(",")[0] for message in said] == ["compiling the answer"]


def test_a_kernel_that_is_compiled_as_part_of_another_is_not_named(write, monkeypatch):
    source = """
        from simulator.coding.compiled import kernel
        @kernel
        def answer(): return 1
    """
    inner = runpy.run_path(str(write("inner.py", source)), run_name=__name__)["answer"]
    monkeypatch.setitem(kernel_cache._SUBJECTS, "coding.test_kernel_cache", "the answer")
    monkeypatch.setattr("logging.Logger.info", lambda _, message: pytest.fail(message))
    assert numba.njit(lambda: inner())() == 1


def test_a_kernel_compiles_once_whatever_it_is_given(write):
    source = """
        from simulator.coding.compiled import ReadInts, inner_kernel, kernel
        @inner_kernel
        def entry(values: ReadInts, place: int): return values[place]
        @kernel
        def ends(values: ReadInts, last: int): return entry(values, 0) + entry(values, 1 > 0) + entry(values, last)
    """
    kernels, values = runpy.run_path(str(write("mine.py", source)), run_name=__name__), np.arange(3, 7)
    assert kernels["ends"](values, np.int32(2)) == 12
    values.setflags(write=False)
    assert kernels["ends"](values, 3) == 13
    assert [len(kernels[name].signatures) for name in ("entry", "ends")] == [1, 1]
    for name, wrong in (("ends", values.astype(float)), ("entry", values)):
        with pytest.raises(TypeError):
            kernels[name](wrong, 0)


def every_kernels_answers():
    """The packets of schedulers that together use every kernel, on more clients than a word has bits."""
    scenario = {
        "library": {"files": 12},
        "macrocell": {"radius": 200},
        "femtocaches": {"count": 3, "radius": 90, "cache": 5},
        "clients": {"count": 70, "initial_files": 3},
        "requests": {"patience": 2},
        "radio": True,
        "d2d": {"range": 25},
    }
    view = simulator.start(scenario).view
    small = view.instance(np.arange(12))
    schedules = [
        *(simulator.solve(view, name) for name in ("onc-broadcast", "max-weight", "quickest")),
        *(simulator.solve(view, "tabu", moves=40, objective=objective) for objective in ("channels", "airtime")),
        *(simulator.solve(view, "patient", moves=300, objective=objective) for objective in ("channels", "airtime")),
        simulator.solve(small, "optimal", objective="airtime", time_limit=1000),
    ]
    return [schedule.to_dict()["transmissions"] for schedule in schedules]


def test_plain_python_gives_the_schedules_of_the_compiled_kernels():
    """An undefined overflow can be right alone, and wrong once the compiler has merged it into its caller."""
    code = f"import {__name__} as tests; print(tests.every_kernels_answers())"
    command, plainly = (
        [sys.executable, "-W", "error::RuntimeWarning", "-c", code],
        os.environ | {"NUMBA_DISABLE_JIT": "1"},
    )
    assert subprocess.check_output(command, cwd=ROOT, env=plainly, text=True) == f"{every_kernels_answers()}\n"


def test_a_users_cached_kernel_follows_an_edit_to_its_helper(write):
    path = write(
        "mine.py", "from numba import njit\nfrom helper import inner\n@njit(cache=True)\ndef outer(): return inner()"
    )
    for value in (1, 2):
        write("helper.py", f"import numba\n@numba.njit\ndef inner(): return {value}")
        assert UserFunction.read(path, "outer").load()() == value
