import pytest

import lithoflow
from tests.support.stations import quick_station


@pytest.fixture(scope="session")
def example():
    return lithoflow.example_data()


@pytest.fixture(scope="session")
def station(example):
    """Tests share it, and must not change its products."""
    return quick_station(*example)
