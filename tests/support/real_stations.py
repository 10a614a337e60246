"""The shared real stations of many settings, from their owners' files to P receiver functions."""

import contextlib
import tempfile
from functools import cache
from types import SimpleNamespace

import yaml

from tests.support.functions import import_functions
from tests.support.reference import processed
from tests.support.runs import SHARED

FOLDERS = ("andes", "anhui", "antarctica", "colorado", "iberia", "kula", "litang")


def configuration(folder):
    return yaml.safe_load((SHARED / "stations" / folder / "run.yaml").read_text())


@cache
def real_stations(folder):
    """By name. Each has its `prf`, and the `statuses` of its P records."""
    config, result = configuration(folder), {}
    with tempfile.TemporaryDirectory() as cache_folder, contextlib.chdir(SHARED / "stations" / folder):
        for name in config["stations"]:
            if source := config["source"].get("receiver_functions"):
                result[name] = import_functions(source, cache_folder, name)
                continue
            station = processed(cache_folder, config["source"], name)
            statuses = [status for (_, phase), status in station.windows.status.items() if phase == "P"]
            result[name] = SimpleNamespace(**vars(station), statuses=statuses)
    return result
