"""What clusters do to a run, simulated. `make test-cluster` uses a real Slurm."""

import os
import re
import shutil
import sys
import time
from importlib.util import find_spec

import pytest
import yaml

from lithoflow.products.netcdf import open_product, settings_of
from tests.conftest import require
from tests.support.marks import as_trials
from tests.support.runs import ROOT, jobs_in, quick_config, run, snakemake, with_fault

pytestmark = pytest.mark.long
HK = "results/stations/SY.SMALL/hk.nc"


@pytest.fixture
def config(small):
    return quick_config("SY.SMALL", small)


@pytest.mark.parametrize("number", [37, *as_trials(38, 524)])
def test_a_file_system_without_locks(config, tmp_path, number):
    require(shutil.which("cc") and sys.platform == "linux", "this needs a C compiler, on Linux")
    (tmp_path / "no.c").write_text(
        f"#include <errno.h>\nint flock(int f, int o) {{ errno = {number}; return -1; }}"
    )
    run(["cc", "-shared", "-fPIC", "-o", "no.so", "no.c"], cwd=tmp_path)
    environment = os.environ | {"LD_PRELOAD": str(tmp_path / "no.so")}
    environment.pop("HDF5_USE_FILE_LOCKING", None)
    assert "SY.SMALL  ok" in snakemake(tmp_path / "run", config, env=environment)


def date_ahead(folder, seconds):
    """As if a host with a fast clock had written the products."""
    date = time.time() + seconds
    for path in [*folder.glob("results/**/*"), *folder.glob("work/**/*")]:
        os.utime(path, (date, date))


def test_a_fast_clock_hides_no_edit_and_reruns_nothing_for_ever(config, tmp_path):
    snakemake(tmp_path, config)
    date_ahead(tmp_path, 10)
    config["hk"] = {"vp": 5.8}
    snakemake(tmp_path, config)
    assert settings_of(open_product(tmp_path / HK))["hk"]["vp"] == 5.8
    assert jobs_in(snakemake(tmp_path, config, "-n")) == {}


def test_a_user_s_file_from_the_future_is_no_change(config, tmp_path):
    events = shutil.copy(config["source"]["events"], tmp_path)
    config["source"]["events"] = events
    os.utime(events, (time.time() + 3600,) * 2)
    assert "changed during" not in snakemake(tmp_path, config)
    assert jobs_in(snakemake(tmp_path, config, "-n")) == {}


@pytest.mark.parametrize("switch", ["0", "1"])
def test_a_killed_job_has_the_cause_in_its_log(config, tmp_path, switch):
    environment = with_fault("kill", "prf.nc") | {"LITHOFLOW_NO_SERVER": switch}
    printed = snakemake(tmp_path, config, succeed=False, env=environment)
    log = (tmp_path / "logs/stations/SY.SMALL/prf.log").read_text()
    assert "too little memory or time" in log.splitlines()[-1] and "too little memory or time" in printed


def test_a_missing_executor_is_named(config, tmp_path):
    if find_spec("snakemake_executor_plugin_slurm"):
        return pytest.skip("the plugin is installed")
    printed = snakemake(tmp_path, config, "--profile", ROOT / "workflow/profiles/slurm", succeed=False)
    assert "pip install snakemake-executor-plugin-slurm" in printed


@pytest.mark.trial
def test_the_sampler_compiles_within_sge_s_address_space(tmp_path):
    submit = yaml.safe_load((ROOT / "workflow/profiles/sge/config.yaml").read_text())[
        "cluster-generic-submit-cmd"
    ]
    smallest = re.search(r"h_vmem=(.*?)M", submit)[1].replace("{resources.mem_mb}", "700")
    command = f'ulimit -v $(({smallest} * 1024)) && exec "$0" -c "import lithoflow.methods.inversion"'
    variables = dict(pair.split("=") for pair in re.search(r" -v (\S+)", submit)[1].split(","))
    run(
        ["sh", "-c", command, sys.executable], env=os.environ | variables | {"NUMBA_CACHE_DIR": str(tmp_path)}
    )
    assert list(tmp_path.rglob("*advance*.nbc"))
