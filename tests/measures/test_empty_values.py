"""A value is empty where it is undefined, and only there."""

import numpy as np
import pytest

from tests import cells


@pytest.mark.parametrize("schedulers", [["no-fc", "gvs-ggc"], ["gvs-ggc", "no-fc"]], ids=str)
def test_no_difference_per_file_is_given_if_one_scheduler_delivered_none(schedulers):
    def only_the_mbs(shape):
        while True:
            yield np.broadcast_to(np.arange(shape[1]) == shape[1] - 1, shape)

    results = cells.run({"faults.erasure": only_the_mbs, "schedulers": schedulers, "epochs": 1, "replications": 2})
    assert results.summary.channels_per_file.isna().tolist() == [name == "no-fc" for name in schedulers]
    assert results.differences.filter(like="channels_per_file").isna().all(axis=None)
    assert results.differences[["mbs_channels", "mbs_channels_ci_low", "mbs_channels_ci_high"]].notna().all(axis=None)
