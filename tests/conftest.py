import pytest
from hypothesis import HealthCheck, settings

import qschedwidgets as qs
from tests.workloads import SHARED, mixed

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=40,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    if not SHARED.is_dir():
        pytest.skip("the folder of other people's circuit and calibration files is absent")
    return SHARED


@pytest.fixture(scope="session")
def plan():
    return qs.schedule(mixed(6), "kolkata")
