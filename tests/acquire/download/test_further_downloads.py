"""What is fetched besides the predicted windows: Rayleigh waves, and windows by a clock that is off."""

import json
import shutil

import numpy as np
import pytest

from lithoflow.services.cache.waveforms import forget_absences
from tests.support.archives import Copy, acquire
from tests.support.services import Centre


def cached_bytes(folder):
    return sum(path.stat().st_size for path in folder.rglob("*.mseed"))


@pytest.mark.long
@pytest.mark.parametrize("metadata", ["bbsr_long", "bbsr"])
def test_rayleigh_waves_add_at_most_a_quarter(shared, tmp_path, metadata):
    served, cache = tmp_path / "served", tmp_path / "cache"
    shutil.copytree(shared / "bbsr/waveforms", served)
    for path in ("bbsr/events.xml", f"{metadata}/stations.xml", "bbsr_long/waveforms.mseed"):
        shutil.copy(shared / path, served)
    with Centre(served) as centre:

        def fetch(**sections):
            centre.log.clear()
            result = acquire(
                cache, centre.source, "IU.BBSR", start="2002-01-01", end="2012-01-01", **sections
            )
            return result, [line for lines in centre.requests("dataselect") for line in lines]

        fetch(orientation={"rayleigh_waves": False})
        body_waves = cached_bytes(cache)
        for path in cache.glob("fdsn-1/*/*/waveforms/*.json"):  # as the first release wrote them
            path.write_text(
                json.dumps({k: v for k, v in json.loads(path.read_text()).items() if k != "version"})
            )
        assert fetch()[1] == []
        forget_absences(cache, "IU.BBSR")
        result, lines = fetch()
    assert result.state["status"] == "" and cached_bytes(cache) <= 1.25 * body_waves
    if metadata == "bbsr_long":
        assert result.rayleigh.sizes["record"] >= 25 and set(result.rayleigh.sensor.values) == set(
            result.p.sensor.values
        )
    else:  # few of the broadband windows are affordable, and this server's are too short
        assert not any(" LH" in line for line in lines) and result.rayleigh.sizes["record"] == 0


def test_a_download_follows_a_clock_that_is_off(small, clean, tmp_path):
    copy = Copy(small, tmp_path / "served")
    for trace in copy.stream:
        trace.stats.starttime += 20
    copy.write()
    with Centre(copy.folder) as centre:
        result = acquire(tmp_path, centre.source, start="2015-01-01", end="2021-01-01")
    assert result.state["status"] == "" and "clock_error" in result.findings
    assert np.abs(result.p.clock_error - 20).max() <= 1 and result.status == clean.status
