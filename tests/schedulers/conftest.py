import pytest

from simulator.garbage import rarer_garbage_collection


@pytest.fixture(autouse=True)
def collect_garbage_as_a_run_does():
    """These tests call schedulers outside a run, and each full collection scans all of Numba's objects."""
    with rarer_garbage_collection():
        yield
