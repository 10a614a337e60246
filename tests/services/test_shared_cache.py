"""Two projects that share one cache."""

import contextlib
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

from lithoflow.files import atomic
from lithoflow.formats.waveforms.file_index import FileIndex
from lithoflow.pipeline.planning.plan import Plan
from lithoflow.services.cache.coverage import mend_store
from lithoflow.settings.loading import Configuration
from tests.support.archives import acquire, assert_clean, fetch
from tests.support.runs import local_source


def test_one_relative_path_means_each_project_s_own_files(small, clean, tmp_path):
    source = local_source(small) | {"waveforms": "data"}
    config = {"stations": ["SY.SMALL"], "source": source, "download": {"cache": str(tmp_path / "cache")}}
    for name, code in (("one", b"SMALL"), ("other", b"OTHER")):
        (tmp_path / name / "data").mkdir(parents=True)
        (tmp_path / name / f"data/{name}.mseed").write_bytes(
            (small / "waveforms.mseed").read_bytes().replace(b"SMALL", code)
        )
        with contextlib.chdir(tmp_path / name):
            Plan(Configuration(config))
    with contextlib.chdir(tmp_path / "one"):
        # As a job reads it, which trusts what the plan indexed.
        assert list(FileIndex("data", str(tmp_path / "cache")).station_files("SY.SMALL", refresh=False)) == [
            "data/one.mseed"
        ]
        assert_clean(acquire(tmp_path / "cache", source), clean)


def test_other_bands_leave_a_project_s_metadata_alone(centre, clean, tmp_path):
    choices = [{}, {"bands": ["BH"]}, {"bands": ["HH"]}]
    for choice in choices:
        fetch(centre, tmp_path, acquire=choice)
    centre.log.clear()
    for choice in choices[:2]:
        assert_clean(fetch(centre, tmp_path, acquire=choice), clean)
    assert centre.log == []


def test_metadata_that_a_release_stored_for_other_bands_are_not_fetched_again(centre, clean, tmp_path):
    fetch(centre, tmp_path, acquire={"bands": ["BH"]})
    for path in tmp_path.glob("fdsn-1/*/SY.SMALL/inventory*"):
        path.rename(path.with_stem("inventory"))
    centre.log.clear()
    assert_clean(fetch(centre, tmp_path, acquire={"bands": ["BH"]}), clean)
    assert centre.log == []


def test_mending_spares_a_live_writer_and_clears_up_after_dead_ones(tmp_path):
    killed = "import os, sys; from lithoflow.files import atomic\n"
    killed += "with atomic(sys.argv[1]) as part: part.touch(); os._exit(0)"
    subprocess.run([sys.executable, "-c", killed, tmp_path / "dead.mseed"], check=True)
    for name in (".elsewhere.mseed.1a.part", ".old.mseed.2b.part"):
        (tmp_path / name).touch()
    os.utime(tmp_path / ".old.mseed.2b.part", (1e9, 1e9))
    with atomic(tmp_path / "live.mseed") as part:
        part.write_bytes(b"half")
        mend_store(tmp_path, "SY.SMALL")
    assert sorted(path.name for path in tmp_path.iterdir()) == [".elsewhere.mseed.1a.part", "live.mseed"]


def test_two_downloads_of_one_station_fetch_each_window_once(centre, clean, tmp_path):
    centre.delay = 0.1
    with ThreadPoolExecutor(2) as pool:
        for result in pool.map(lambda _: fetch(centre, tmp_path), range(2)):
            assert_clean(result, clean)
    assert len(centre.delivered) == 8
