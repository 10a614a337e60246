import os
import socket

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import pytest
from hypothesis import settings

from lithoflow.synthetic.dataset import write_station
from tests.support.archives import SMALL, Copy, acquire
from tests.support.runs import SHARED, local_source
from tests.support.services import Centre

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def only_loopback():
    """A request for any other host, also by a job, goes to a port of ours that refuses it."""
    with socket.socket() as deaf, pytest.MonkeyPatch.context() as patch:
        deaf.bind(("127.0.0.1", 0))
        for name in ("http_proxy", "https_proxy"):
            patch.setenv(name, f"http://127.0.0.1:{deaf.getsockname()[1]}")
        patch.setenv("no_proxy", "127.0.0.1,localhost")
        yield


def require(present, reason):
    """Skip without something that a user may lack; CI must have everything."""
    if not present:
        (pytest.fail if os.environ.get("LITHOFLOW_NO_SKIPS") else pytest.skip)(reason)


@pytest.fixture(scope="session")
def shared():
    require((SHARED / "bbsr").is_dir(), f"the test recordings are not in {SHARED}")
    return SHARED


@pytest.fixture(scope="session")
def small(tmp_path_factory):
    """The folder of a synthetic station with four events, all usable for P and S."""
    folder = tmp_path_factory.mktemp("small")
    write_station(SMALL, folder)
    return folder


@pytest.fixture(scope="session")
def clean(small, tmp_path_factory):
    return acquire(tmp_path_factory.mktemp("cache"), local_source(small))


@pytest.fixture
def copy(small, tmp_path):
    return Copy(small, tmp_path / "a folder")


@pytest.fixture
def centre(small):
    with Centre(small) as server:
        yield server
