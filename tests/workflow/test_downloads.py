"""BBSR over HTTP, through the whole workflow."""

import contextlib
import os
import random
import re
import signal
import subprocess
import time
from collections import Counter

import pytest

from lithoflow.products.tables import read_csv
from tests.support.runs import (
    assert_same_products,
    jobs_in,
    lithoflow,
    local_source,
    snakemake,
    snakemake_command,
)
from tests.support.services import FAULTS, Centre, real_dataselect

pytestmark = pytest.mark.xdist_group("downloads")
# A service leaves out events without a magnitude as soon as a least one is asked for.
ANY = {"min_magnitude": None}
BBSR = {
    "stations": ["IU.BBSR"],
    "end": "2020-01-01",
    "prf": ANY,
    "srf": ANY,
    "pmp": ANY,
    "report": {"enabled": False},
    "inversion": {"enabled": False},
}
FOLDER = "results/stations/IU.BBSR"


@pytest.fixture(scope="module")
def from_files(shared, tmp_path_factory):
    folder = tmp_path_factory.mktemp("files")
    snakemake(folder, BBSR | {"source": local_source(shared / "bbsr")})
    return folder / FOLDER


@pytest.mark.long
def test_earthscope_s_server_gives_the_products_of_the_files(shared, from_files, tmp_path):
    files = sorted((shared / "bbsr").rglob("*.mseed"))
    with real_dataselect(files, tmp_path) as upstream, Centre(shared / "bbsr", upstream) as centre:
        config = BBSR | {"source": centre.source}
        snakemake(tmp_path, config, "download")
        assert len(centre.requests("dataselect")) >= 3 and not (tmp_path / "results").exists()
        centre.log.clear()
        snakemake(tmp_path, config)
        assert_same_products(tmp_path / FOLDER, from_files)
        assert jobs_in(snakemake(tmp_path, config | {"download": {"timeout": 7}}, "-n")) == {}
        snakemake(tmp_path, config, "download", "--forceall")
        assert centre.log == []


@pytest.mark.long
def test_failures_and_kills_change_nothing(shared, from_files, tmp_path):
    chance = random.Random(0)
    with Centre(shared / "bbsr") as centre:
        stopped_short, drawn = set(), Counter()

        def fault(service):
            """No window is left out twice: that is how absence looks."""
            lines = set(centre.log[-1][1]) if service == "dataselect" else set()
            if lines and not lines & stopped_short and chance.random() < 0.25:
                stopped_short.update(lines)
                found = chance.choice(["204", "early_end"])
            else:
                found = (
                    chance.choice([*FAULTS, *["429 after 0.3", "429 bare"] * 2])
                    if chance.random() < 0.3
                    else None
                )
            drawn[found] += 1
            return found

        centre.fault = fault
        centre.delay = 0.05
        options = {"windows_per_request": 6, "backoff": 0.003, "timeout": 2, "retries": 12}
        config = BBSR | {"source": centre.source, "download": options}
        moments = [lambda n=n: len(centre.delivered) >= n for n in (10, 60, 120)]
        moments += [
            (tmp_path / path).exists for path in ("work/stations/IU.BBSR/windows_p.nc", f"{FOLDER}/prf.nc")
        ]
        for reached in moments:
            quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
            process = subprocess.Popen(snakemake_command(tmp_path, config), start_new_session=True, **quiet)
            while not reached():
                assert process.poll() is None
                time.sleep(0.01)
            with contextlib.suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
            process.wait()
        assert "waiting for" in lithoflow(tmp_path, "status")
        snakemake(tmp_path, config)
        assert_same_products(tmp_path / FOLDER, from_files)
        assert all(drawn[name] for name in ("204", "early_end", "429 after 0.3", "429 bare"))
        # Three kills each cost the request in flight. What the centre lacks is asked for once more.
        repeats = Counter(centre.delivered) - Counter(set(centre.delivered))
        repeats -= Counter(line for line in repeats if not centre.holds(line))
        assert repeats.total() <= 3 * 6


def test_an_incomplete_station_is_named_and_made_good_by_the_next_run(small, tmp_path):
    environment = os.environ | {"LITHOFLOW_TOKEN": "s3cret-token"}
    with Centre(small) as centre:
        centre.token, environment["LITHOFLOW_DATA_CENTRE"] = "s3cret-token", centre.url
        config = {
            "stations": ["SY.S*", "SY.TYPO"],
            "source": centre.source,
            "end": "2021-01-01",
            "report": {"enabled": False},
            "inversion": {"enabled": False},
        }
        (tmp_path / "secrets.yaml").write_text("GEOFON: {token: s3cret-other}")
        config["download"] = {"retries": 0, "credentials": str(tmp_path / "secrets.yaml")}
        for fault, status in (("503", "incomplete"), (None, "ok")):
            centre.fault = lambda service, fault=fault: fault if service == "dataselect" else None
            printed = snakemake(tmp_path, config, succeed=not fault, env=environment)
            assert [row["status"] for row in read_csv(tmp_path / "results/summary.csv")] == [
                status,
                "not_found",
            ]
            assert ("SY.SMALL: error: the download is incomplete" in printed) == bool(
                fault
            ) and "s3cret" not in printed
            assert bool(re.search(r"SY.S\*: about \d+ windows.* likely in", printed)) == bool(fault)
        assert "credentials for https://geofon.gfz.de were not used" in printed
        assert jobs_in(snakemake(tmp_path, config, "-n")) == {}
        assert "SY.SMALL: the next run asks again" in lithoflow(tmp_path, "ask-again", "SY.SMALL")
        assert jobs_in(snakemake(tmp_path, config, "-n"))["download_station"] == 1
    (tmp_path / "secrets.yaml").unlink()
    assert not any(b"s3cret" in path.read_bytes() for path in tmp_path.rglob("*") if path.is_file())
