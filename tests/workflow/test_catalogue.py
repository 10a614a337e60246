"""Standardised use, as the Snakemake workflow catalogue describes it."""

import shutil
import sys
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest
import yaml

from tests.support.runs import ROOT, jobs_in, local_source, run

SNAKEMAKE = [sys.executable, "-m", "snakemake", "--cores", "2"]


def test_the_catalogue_s_test_case_plans_from_the_main_snakefile(tmp_path):
    shutil.copytree(ROOT / ".test/config", tmp_path / "config")
    printed = run([*SNAKEMAKE, "-n", "-s", str(ROOT / "workflow/Snakefile")], cwd=tmp_path)
    assert jobs_in(printed)["station_page"] == 1 and "workflow/profiles/default" in printed


@pytest.mark.long
def test_a_deployed_copy_reads_the_rules_from_a_url_and_runs(small, tmp_path):
    """snakedeploy leaves such a Snakefile beside a copy of config/."""
    usage = yaml.safe_load((ROOT / ".snakemake-workflow-catalog.yml").read_text())["usage"]
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=ROOT)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        (tmp_path / "config.yaml").write_text(
            yaml.safe_dump({"stations": ["SY.SMALL"], "source": local_source(small)})
        )
        (tmp_path / "Snakefile").write_text(
            'configfile: "config.yaml"\n\nmodule lithoflow:\n'
            f'    snakefile: "http://127.0.0.1:{server.server_port}/workflow/Snakefile"\n'
            "    config: config\n\nuse rule * from lithoflow\n"
        )
        command = [*SNAKEMAKE, *usage["mandatory-flags"]["flags"].split()]
        try:
            assert "front_page" in jobs_in(run([*command, "-n"], cwd=tmp_path))
            run([*command, "results/stations/SY.SMALL/prf.nc"], cwd=tmp_path)
        finally:
            server.shutdown()
    assert (tmp_path / "results/stations/SY.SMALL/prf.nc").exists()
