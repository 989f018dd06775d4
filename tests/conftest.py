import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile("seeded", derandomize=True, deadline=None, suppress_health_check=list(HealthCheck))
settings.load_profile("seeded")

ROOT = Path(__file__).parent.parent


@pytest.fixture
def public_data():
    """The folder of public data sets, which are not part of the project; docs/real-data.md says where to get them."""
    folder = Path(os.environ.get("FEMTOSIM_DATA", ROOT / "data"))
    if not folder.is_dir():
        pytest.skip("set FEMTOSIM_DATA to the folder of public data sets")
    return folder
