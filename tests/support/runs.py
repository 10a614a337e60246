"""Running lithoflow as a user does, and comparing what it writes."""

import os
import shlex
import shutil
import subprocess
import sys
import time
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import xarray as xr
import yaml

ROOT = Path(__file__).parents[2]
SHARED = Path(os.environ.get("LITHOFLOW_TEST_DATA", ROOT.parent / "shared" / "data"))
OBSPY = Path(find_spec("obspy").origin).parent  # its sample files are installed with it
WITHOUT_SERVER = {"LITHOFLOW_NO_SERVER": "1"}
PRODUCTS = ("orientation", "prf", "isotropic", "hk", "srf", "srf_stack", "pmp", "crust")


def local_source(folder):
    """The `source` of a folder with one station's waveforms, inventory and events."""
    waveforms, events = (next(folder.glob(pattern)) for pattern in ("waveforms*", "events.*"))
    return {"waveforms": str(waveforms), "inventory": str(folder / "stations.xml"), "events": str(events)}


def quick_config(station, folder):
    """One station of a folder, without the two costly stages."""
    return {
        "stations": [station],
        "source": local_source(folder),
        "report": {"enabled": False},
        "inversion": {"enabled": False},
    }


def snakemake_command(folder, config=None, *arguments, cores=2, root=ROOT):
    folder.mkdir(parents=True, exist_ok=True)
    command = [sys.executable, "-m", "snakemake", *arguments, "-s", root / "Snakefile", "-d", folder]
    command += ["--cores", cores] if cores else []
    if config is not None:
        (folder / "run.yaml").write_text(config if isinstance(config, str) else yaml.safe_dump(config))
        command += ["--configfile", folder / "run.yaml"]
    return list(map(str, command))


def run(command, succeed=True, timeout=900, **options):
    """Return all that a command prints. With `succeed=None`, any exit status will do."""
    done = subprocess.run(
        command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, timeout=timeout, **options
    )
    assert succeed in (None, done.returncode == 0), done.stdout[-4000:]
    return done.stdout


def snakemake(folder, config=None, *arguments, root=ROOT, **options):
    return run(snakemake_command(folder, config, *arguments, root=root), **options)


def lithoflow(folder, *arguments, **options):
    return run([sys.executable, "-m", "lithoflow", *map(str, arguments)], cwd=folder, **options)


def wait_until(condition, seconds=120, pause=0.02):
    """Return the condition's first true value."""
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "timed out"
        time.sleep(pause)
    return result


def jobs_in(output):
    """The rules in Snakemake's first table of jobs, with their counts."""
    if "Job stats:" not in output:
        return {}
    rows = (line.split() for line in output.split("Job stats:")[1].split("total")[0].strip().splitlines()[2:])
    return {name: int(count) for name, count in rows}


def assert_same_products(one, other):
    """Every variable of a station's folder, exactly."""
    for name in PRODUCTS:
        with xr.open_dataset(one / f"{name}.nc") as first, xr.open_dataset(other / f"{name}.nc") as second:
            assert set(first.variables) == set(second.variables)
            for variable in first.variables:
                np.testing.assert_array_equal(first[variable], second[variable], f"{name}.nc: {variable}")
    for name in ("records.csv", "srf_quality.csv", "discontinuities.csv"):
        assert (one / name).read_text() == (other / name).read_text()


def with_fault(how, name):
    """An environment in which the job that writes a file will `fail`, `hang`, or suffer a `kill`."""
    return os.environ | {
        "PYTHONPATH": str(ROOT / "tests/support/faults"),
        "LITHOFLOW_TEST_FAULT": f"{how} {name}",
    }


def with_meanwhile(command):
    """An environment in which a command runs when the run has been planned, before its first job."""
    return os.environ | {
        "PYTHONPATH": str(ROOT / "tests/support/faults"),
        "LITHOFLOW_TEST_MEANWHILE": shlex.join(map(str, command)),
    }


def copy_checkout(target):
    for name in ("src", "scripts", "workflow", "profiles", "config", "envs"):
        shutil.copytree(ROOT / name, target / name)
    shutil.copy(ROOT / "Snakefile", target)
    return target


def assert_same_results(folder, fresh):
    """Every file that a fresh run writes under results/."""
    paths = [path for path in (fresh / "results").rglob("*") if path.is_file()]
    assert paths
    for path in paths:
        other = folder / path.relative_to(fresh)
        if path.suffix == ".nc":
            xr.testing.assert_identical(xr.load_dataset(other), xr.load_dataset(path))
        else:
            assert other.read_bytes() == path.read_bytes(), other
