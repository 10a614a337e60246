"""Speed and memory, beside rf and seispy: `make benchmark`, or name some parts as arguments.

CPU-seconds are user plus system time of the whole process tree. Memory is that of its largest process.
"""

import gc
import os
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path
from typing import NamedTuple

os.environ["OPENBLAS_NUM_THREADS"] = os.environ["OMP_NUM_THREADS"] = "1"

import numpy as np
import obspy
import xarray as xr

from lithoflow.methods.common.p_waveforms import WAVEFORM, WHITENED
from lithoflow.products.acquisition_state import State
from lithoflow.products.netcdf import open_product, write_product
from lithoflow.products.tables import read_csv
from lithoflow.report.pages.html import warm_up
from lithoflow.report.pages.station import station_page
from lithoflow.settings import Prf
from lithoflow.signal.deconvolution import deconvolve
from lithoflow.signal.filters import gaussian_gain, prepare
from lithoflow.signal.rotations import to_radial_transverse
from lithoflow.synthetic.dataset import write_station
from tests.benchmarks.samplers import compare_samplers
from tests.support.archives import SMALL, acquire
from tests.support.arrays import seeded_array
from tests.support.networks import made_up_network, write_front_page
from tests.support.runs import ROOT, SHARED, local_source, snakemake_command

# A child inherits its parent's peak memory, so the measuring is left to a fresh, small process.
_MEASURE = (
    "import resource, subprocess, sys; subprocess.run(sys.argv[1:], check=True, stdout=sys.stderr);"
    "use = resource.getrusage(resource.RUSAGE_CHILDREN); print(use.ru_utime + use.ru_stime, use.ru_maxrss / 1024)"
)


class Cost(NamedTuple):
    cpu: float
    megabytes: float
    wall: float

    def __str__(self):
        return f"{self.cpu:.1f} CPU-s, {self.wall:.1f} s, {self.megabytes:.0f} MB"


def measure(command):
    began = time.monotonic()
    done = subprocess.run(
        [sys.executable, "-c", _MEASURE, *map(str, command)], capture_output=True, text=True, cwd=ROOT
    )
    assert done.returncode == 0, done.stderr[-3000:]
    return Cost(*map(float, done.stdout.split()), time.monotonic() - began)


def workflow(folder, stations, source, *arguments, cores=2, report=False, inversion=False):
    config = {
        "stations": stations,
        "source": source,
        "report": {"enabled": report},
        "inversion": {"enabled": inversion},
    }
    return measure(snakemake_command(folder, config, *arguments, cores=cores))


def repeated(original, folder, times):
    """A station with its events repeated, 50 minutes later each time."""
    folder.mkdir()
    (folder / "stations.xml").write_bytes((original / "stations.xml").read_bytes())
    stream, (header, *rows) = (
        obspy.read(original / "waveforms.mseed"),
        (original / "events.txt").read_text().splitlines(),
    )
    with (folder / "waveforms.mseed").open("wb") as waveforms, (folder / "events.txt").open("w") as events:
        print(header, file=events)
        for repeat in range(times):
            stream.write(waveforms, "MSEED")
            for name, origin, *rest in (row.split("|") for row in rows):
                print(
                    f"{name}r{repeat}", obspy.UTCDateTime(origin) + 3000 * repeat, *rest, sep="|", file=events
                )
            for trace in stream:
                trace.stats.starttime += 3000
    return local_source(folder)


def correlation(ours, theirs):
    return np.median(
        [np.corrcoef(one, other[: len(one)])[0, 1] for one, other in zip(ours, theirs, strict=True)]
    )


def disk(folder):
    return sum(path.stat().st_size for path in folder.rglob("*") if path.is_file()) / 1e6


def deconvolution(scratch):
    from rf.deconvolve import deconv_iterative
    from seispy.decon import deconit

    data = acquire(scratch / "cache", local_source(SHARED / "bbsr"), "IU.BBSR").p
    traces, axis = prepare(data.waveform.values, 0.1, Prf().band), data.time.values
    vertical, radial = (
        traces[:, 0],
        to_radial_transverse(traces[:, 1], traces[:, 2], data.back_azimuth.values)[0],
    )
    ways = {
        "lithoflow": lambda: deconvolve(
            radial[:, None], vertical, axis, Prf(), partial(gaussian_gain, gauss=2.5)
        )[:, 0],
        "rf": lambda: [
            deconv_iterative([r], z, 10, 30, 2.5 / np.pi / 2**0.5)[0][0] for r, z in zip(radial, vertical)
        ],
        "seispy": lambda: [deconit(r, z, 0.1, tshift=30, f0=2.5)[0] for r, z in zip(radial, vertical)],
    }
    ours = ways["lithoflow"]()
    for name, compute in ways.items():
        began = time.process_time()
        result = compute()
        each = 1e3 * (time.process_time() - began) / len(radial)
        print(
            f"deconvolution, {name}: {each:.2f} ms a trace; correlation with ours {correlation(ours, result):.4f}"
        )


def events(scratch):
    ours = workflow(scratch / "l70", ["SY.L70"], local_source(SHARED / "l70"))
    print(
        f"l70, lithoflow: {ours}; {disk(scratch / 'l70/results'):.0f} MB of results, "
        f"{disk(scratch / 'l70/work'):.0f} MB in work/"
    )
    prf = xr.load_dataset(scratch / "l70/results/stations/SY.L70/prf.nc")
    windows = xr.load_dataset(scratch / "l70/work/stations/SY.L70/windows_p.nc")
    kept = np.isin(windows.event_id, prf.event_id)  # the peers reject nothing
    peers = {}
    for name in ("rf", "seispy"):
        peers[name] = measure(
            [sys.executable, "-m", "tests.benchmarks.peers", name, SHARED / "l70", scratch / "peer.npz"]
        )
        agreement = [
            f"{correlation(*pair):.4f}"
            for pair in zip(prf.radial.values, np.load(scratch / "peer.npz")["radial"][:, kept])
        ]
        print(
            f"l70, {name}: {peers[name]}; {peers[name].cpu / ours.cpu:.1f} times ours; correlations {agreement}"
        )
    many = workflow(scratch / "many", ["SY.L70"], repeated(SHARED / "l70", scratch / "3000", 10))
    print(
        f"3,000 events: {many}; {many.cpu / ours.cpu:.1f} times 300; "
        f"ten rf runs are {10 * peers['rf'].cpu / many.cpu:.1f} times ours"
    )


def stations(scratch):
    source = {"waveforms": str(SHARED / "kaapvaal")}
    few = workflow(scratch / "one", ["CX.PB01"], local_source(SHARED / "pb01"))
    print(f"one station with 13 events: {few}")
    four = workflow(scratch / "four", ["XA.SA22", "XA.SA45", "XA.SA62", "XA.SA77"], source)
    one_core, two_cores = (workflow(scratch / f"cores{n}", ["XA.*"], source, cores=n) for n in (1, 2))
    print(
        f"Kaapvaal, 4 stations: {four}\n45 stations, 2 cores: {two_cores}; {two_cores.cpu / four.cpu:.1f} times 4"
    )
    print(
        f"45 stations, 1 core: {one_core}; two cores are {one_core.wall / two_cores.wall:.2f} times as fast"
    )


def array(scratch):
    ours = workflow(scratch / "ours", ["XA.*"], {"waveforms": str(SHARED / "kaapvaal")})
    peer = measure(
        [sys.executable, "-m", "tests.benchmarks.peers", "rf-array", SHARED / "kaapvaal", scratch / "rf.npz"]
    )
    count = np.load(scratch / "rf.npz")["radial"].shape[1]
    print(
        f"Kaapvaal, lithoflow: {ours}\nKaapvaal, rf ({count} P records): {peer}; {peer.cpu / ours.cpu:.2f} times ours"
    )


def inversion(scratch):
    for name, folder in (
        ("BT.B0040", "crusts/BT.B0040"),
        ("BT.B0640", "crusts/BT.B0640"),
        ("SY.C52", "crust52"),
        ("SY.L70", "l70"),
    ):
        cost = workflow(scratch / name, [name], local_source(SHARED / folder), report=True, inversion=True)
        print(f"{name}, every default stage with the report: {cost}")
    compare_samplers(xr.load_dataset(scratch / "BT.B0040/results/stations/BT.B0040/prf.nc"))


def page_seconds(run, station):
    """As the job server makes it: in a child of a process that has the library loaded."""
    folder, seconds = run / "results/stations" / station, []
    state = State.read(run / "work/stations" / station / "state.json")
    warm_up()
    for _ in range(3):
        gc.freeze()
        if not (child := os.fork()):
            gc.set_threshold(200_000, 50, 50)
            products = {
                path.stem: open_product(path, without=WAVEFORM + WHITENED) for path in folder.glob("*.nc")
            }
            station_page(products, read_csv(folder / "records.csv"), state, run / "page", [])
            os._exit(0)
        _, status, use = os.wait4(child, 0)
        assert status == 0
        seconds.append(use.ru_utime + use.ru_stime)
    return np.median(seconds)


def report(scratch):
    """A page's own cost is what each further one adds to a run; the first also pays for Snakemake and the imports."""
    for name, folder in (("SY.L70", "l70"), ("IU.BBSR", "bbsr")):
        source, run = local_source(SHARED / folder), scratch / folder
        workflow(run, [name], source, inversion=True)
        first = workflow(run, [name], source, f"results/report/stations/{name}", report=True, inversion=True)
        print(f"{name}, its page: {page_seconds(run, name):.1f} CPU-s")
        print(f"{name}, a run that makes only that page: {first}")
    began = time.process_time()
    page = write_front_page(scratch / "front", *made_up_network(2000))
    print(
        f"front page of 2,000 made-up stations: {time.process_time() - began:.0f} CPU-s, "
        f"{page.stat().st_size / 1e6:.1f} MB, and {disk(page.parent):.1f} MB with its figures"
    )


_SURFACE = """
import sys
from pathlib import Path
from lithoflow.methods.surface import moho_surface
from lithoflow.products.netcdf import open_product, write_product
from lithoflow.products.storage import read_in_turn
folder = Path(sys.argv[1])
inversions = (file for _, file in read_in_turn(sorted(folder.glob("SA.*.nc"))))
write_product(moho_surface(open_product(folder / "summary.nc"), inversions), folder / "moho.nc")
"""


def surface(scratch):
    for count in (200, 2000):
        array, folder = seeded_array(0, count), scratch / str(count)
        write_product(array.summary, folder / "summary.nc")
        for inversion in array.inversions:
            write_product(inversion, folder / f"{inversion.station}.nc")
        print(f"the surface of {count} seeded stations: {measure([sys.executable, '-c', _SURFACE, folder])}")


def dry_run(scratch):
    source = {"waveforms": "http://127.0.0.1:9", "events": "http://127.0.0.1:9"}  # a dry run asks nothing
    cost = workflow(
        scratch / "dry", [f"XX.S{n}" for n in range(1000)], source, "-n", report=True, inversion=True
    )
    print(f"dry run of 1,000 stations: {cost}")


def many_files(scratch):
    """Day files and loose files, each of one miniSEED record."""
    write_station(SMALL, scratch / "small")
    record = (scratch / "small/waveforms.mseed").read_bytes()[:4096]
    for layout, count in (("sds", 10_950), ("sds", 100_000), ("loose", 10_000), ("loose", 100_000)):
        root = scratch / f"{layout}{count}"
        for number in range(count):
            code, day = f"{'BHESMLVUDC'[number // 10950]}H{'ZNE'[number % 3]}", number % 10950 // 3
            year, day = 2010 + day // 365, 1 + day % 365
            path = root / f"{year}/SY/SMALL/{code}.D/SY.SMALL..{code}.D.{year}.{day:03d}"
            path = path if layout == "sds" else root / str(year) / f"{number}.mseed"
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(record)
        source, folder = (
            local_source(scratch / "small") | {"waveforms": str(root)},
            scratch / f"run{root.name}",
        )
        first, again = (workflow(folder, [SMALL.station], source, "-n") for _ in range(2))
        whole = workflow(folder, [SMALL.station], source)
        print(f"{count:,} {layout} files: planning {first}; planning again {again}; the run {whole}")


def memory(scratch):
    write_station(
        SMALL._replace(events=50, distances=(35, 90), depths=(10, 150), sampling_rate=100.0),
        scratch / "fifty",
    )
    source = repeated(scratch / "fifty", scratch / "10000", 200)
    cost = workflow(scratch / "large", [SMALL.station], source, report=True, inversion=True)
    print(f"10,000 events at 100 Hz ({disk(scratch / '10000'):.0f} MB), with the report: {cost}")
    print(f"its page, with the figures: {disk(scratch / 'large/results/report/stations'):.1f} MB")


if __name__ == "__main__":
    parts = {
        part.__name__: part
        for part in (
            deconvolution,
            events,
            array,
            inversion,
            report,
            stations,
            surface,
            dry_run,
            many_files,
            memory,
        )
    }
    for name in sys.argv[1:] or parts:
        with tempfile.TemporaryDirectory() as folder:
            parts[name](Path(folder))
