"""A station's methods."""

from collections.abc import Iterable
from pathlib import Path

import xarray as xr

from lithoflow.acquire.sensors.corrected_metadata import Span, with_measured_azimuths
from lithoflow.files import read_json, write_bytes
from lithoflow.formats.stations.station_xml import read_station_xml
from lithoflow.formats.stations.station_xml_writing import serialise
from lithoflow.jobs.job import Job
from lithoflow.methods.common.migration import with_piercing_points
from lithoflow.methods.common.p_waveforms import WAVEFORM, WHITENED
from lithoflow.methods.common.records import read_rejections, rejections
from lithoflow.methods.crust import joint_crust
from lithoflow.methods.directional import directional_structure
from lithoflow.methods.harmonics import isotropic_receiver_function
from lithoflow.methods.hk import hk_stack
from lithoflow.methods.orientation.from_windows import sensor_orientation, with_no_sensor
from lithoflow.methods.prf import checked_imports, p_receiver_functions
from lithoflow.methods.srf import s_receiver_functions
from lithoflow.methods.stacking import stack_receiver_functions
from lithoflow.methods.stacking.explaining import compare_with_control
from lithoflow.methods.transition_zone import stack_p_functions
from lithoflow.products.findings import findings_of
from lithoflow.products.netcdf import describe, open_product
from lithoflow.products.srf_tables import write_discontinuities, write_quality
from lithoflow.products.storage import read_attributes
from lithoflow.products.tables import finish_records
from lithoflow.settings import Depth, Directional, Hk, Orientation, Picks, Prf, Screening, Srf


def p_waves(
    job: Job,
    windows: Path,
    rayleigh: xr.Dataset,
    spans: Path,
    inventory: Path,
    settings: Prf,
    orienting: Orientation,
    directions: Directional,
    depth: Depth,
    seed: int,
) -> None:
    """The orientation, then the P receiver functions, and what is alike and what differs between their directions."""
    orientation, prf = _oriented(open_product(windows), rayleigh, settings, orienting, seed)
    job.write("orientation", orientation)
    prf = with_piercing_points(prf, "P", depth)
    job.write("prf", prf)
    job.write("isotropic", isotropic_receiver_function(prf, depth, orienting.resamples, seed))
    job.write("directional", directional_structure(prf, directions, seed))
    sensors = [Span(*span) for span in read_json(spans)]
    corrected = with_measured_azimuths(read_station_xml(inventory), sensors, orientation)
    write_bytes(job.output["inventory"], serialise(corrected))


def _oriented(
    windows: xr.Dataset, rayleigh: xr.Dataset, settings: Prf, orienting: Orientation, seed: int
) -> tuple[xr.Dataset, xr.Dataset]:
    """The orientation, and the receiver functions that are corrected for it."""
    if "radial" in windows:  # finished by another program, so there is no sensor to orient
        prf = checked_imports(windows, settings)
        prf = describe(prf, prf.attrs["title"], prf, findings_of(prf), orientation=orienting)
        return with_no_sensor(prf, orienting), prf
    orientation = sensor_orientation(windows, settings, orienting, seed, rayleigh)
    return orientation, p_receiver_functions(windows, settings, orientation)


def s_waves(
    windows: xr.Dataset,
    orientation: xr.Dataset,
    inversions: Iterable[xr.Dataset],
    settings: Srf,
    depth: Depth,
) -> xr.Dataset:
    return with_piercing_points(s_receiver_functions(windows, settings, orientation), "S", depth, inversions)


def stack(
    job: Job,
    srf: xr.Dataset,
    isotropic: list[Path],
    inversions: Iterable[xr.Dataset],
    screening: Screening,
    depth: Depth,
    picks: Picks,
    seed: int,
    control: xr.Dataset | None,
) -> None:
    covers = {read_attributes(path)["cover"] for path in isotropic}
    cover = " or ".join(sorted(covers - {""}))
    stacks = stack_receiver_functions(srf, screening, depth, picks, seed, inversions, cover)
    if control is not None:
        stacks = compare_with_control(stacks, control)
    job.write("stack", stacks)
    write_quality(srf, stacks, job.output["quality"])
    write_discontinuities(stacks, job.output["picks"])


def stack_both(
    job: Job,
    prf: Path,
    srf: xr.Dataset,
    isotropic: list[Path],
    inversions: Iterable[xr.Dataset],
    screening: Screening,
    depth: Depth,
    picks: Picks,
    seed: int,
    control: xr.Dataset | None,
) -> None:
    inversions = list(inversions)
    stack(job, srf, isotropic, inversions, screening, depth, picks, seed, control)
    radials = open_product(prf, without=(*WAVEFORM, *WHITENED, "transverse"))
    job.write("p_stack", stack_p_functions(radials, screening, depth, picks, seed, inversions))


def crust(
    job: Job,
    prf: Path,
    srf: Path,
    pmp: xr.Dataset,
    inversion: xr.Dataset | None,
    directional: xr.Dataset,
    candidates: Path,
    settings: Hk,
    seed: int,
) -> None:
    """H-κ and the joint estimate; and every record's final status."""
    functions = open_product(prf, without=WAVEFORM)
    hk = hk_stack(functions, settings, seed, inversion, directional)
    job.write("hk", hk)
    job.write("crust", joint_crust(hk, pmp, seed))
    rejected = [*rejections(functions), *rejections(pmp), *read_rejections(srf)]
    finish_records(candidates, rejected, job.output["records"])
