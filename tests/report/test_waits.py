"""The figures of waits and fairness keep unserved requests in view."""

import numpy as np
import pytest

from simulator import report
from tests import cells

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture(scope="module")
def results():
    return cells.run({"macrocell.max_channels": 0, "faults.erasure": 0.3, "epochs": 10})


def test_the_distribution_of_waits_ends_at_the_share_that_was_served(results):
    ax, requests = report.plot_waits(results), results.requests
    x, y = ax.lines[0].get_data()
    assert y.tolist() == pytest.approx([(requests.served_epoch - requests.asked_epoch <= wait).mean() for wait in x])
    assert y[-1] == pytest.approx(1 - results.summary.unserved_share[0])
    assert f"{results.summary.unserved_share[0]:.1%} pending" in ax.lines[0].get_label()


def test_fairness_counts_the_pending_and_marks_clients_that_were_never_served(results):
    ax, requests = report.plot_fairness(results), results.requests
    waits = (requests.served_epoch.fillna(10) - requests.asked_epoch).groupby(requests.client).mean()
    assert ax.lines[0].get_ydata() == pytest.approx(np.sort(waits))
    assert ax.lines[1].get_ydata().tolist() == [10] * (15 - requests.dropna(subset="sender").client.nunique()) != []
