"""Checking the files that a configuration names, before any job starts."""

import difflib
import math
import os
from collections.abc import Callable
from functools import cache

from lithoflow.control.engine import engine_path
from lithoflow.errors import InputError
from lithoflow.formats.events.catalogues import read_catalogue
from lithoflow.formats.events.event import kilometres_between
from lithoflow.formats.stations.any_format import inventory_format
from lithoflow.formats.waveforms.file_index import matching_files
from lithoflow.formats.waveforms.sds import is_sds
from lithoflow.formats.xml_files import root_name
from lithoflow.inputs.crust_tables import crust_rows, priors_table, reference_table
from lithoflow.inputs.dispersion import read_dispersion
from lithoflow.inputs.model_files import NAMED_MODELS, read_model_rows
from lithoflow.inputs.places import Place
from lithoflow.inputs.text import is_netcdf, read_head
from lithoflow.services.credentials import load_credentials
from lithoflow.services.providers import ADDRESSES, ROUTERS, is_remote, origin_of, serves_no_events
from lithoflow.settings.config import Config, StationSettings
from lithoflow.synthetic.stations import demo_station

MAX_PROFILE_NODES = 2000
MAX_IMAGE_CELLS = 50_000_000
_TYPED_CATALOGUE_BYTES = 5_000_000  # larger ones are left to the jobs


def check_station(settings: StationSettings) -> None:
    for key, value in settings.source:
        _named(f"source.{key}", _check_source, key, value)
    if settings.depth.is_3d:
        _named("depth.model", _check_3d_model, settings.depth.model)
    _named(
        "depth.fallback" if settings.depth.is_3d else "depth.model",
        _check_model,
        settings.depth.general_model,
        False,
    )
    _named("pmp.model", _check_model, settings.pmp.general_model, False)
    _named("acquire.travel_time_model", _check_model, settings.acquire.travel_time_model, True)
    if settings.control.model:
        _named("control.model", engine_path)
        for model in settings.control.input_files():
            _named("control.model", _check_model, model, False)
    if settings.inversion.enabled and settings.inversion.dispersion:
        _named("inversion.dispersion", _check_dispersion, settings.inversion.dispersion)
    if settings.inversion.enabled and settings.inversion.priors:
        _named("inversion.priors", _check_priors, settings.inversion.priors)
    if is_remote(settings.source.waveforms):
        _named("download.credentials", load_credentials, settings.download.credentials)


def _named(key: str, check: Callable[..., object], *arguments: object) -> None:
    try:
        check(*arguments)
    except InputError as error:
        raise InputError(f"{key}: {error}") from None


def _check_source(key: str, value: str | None) -> None:
    if value is None or demo_station(value):
        return
    if is_remote(value) and key == "receiver_functions":
        raise InputError("give local files; a folder that shares a provider's name is written ./NAME.")
    if is_remote(value):
        if key == "moment_tensors":
            raise InputError(f"{value} does not serve these: give a file.")
        try:
            host = origin_of(value)[1] if "://" in value else value
        except ValueError:
            host = ""
        if not host:
            raise InputError(f"{value} is not a valid URL.")
        if key == "events" and serves_no_events(value):
            raise InputError(f"{value} has no event service: give USGS, or a file.")
    elif not (is_sds(value) or os.path.isdir(os.path.expanduser(value)) or matching_files(value)):
        near = difflib.get_close_matches(value.upper(), [*ADDRESSES, *ROUTERS], 1)
        advice = f"did you mean {near[0]}?" if near else "paths start at the working directory."
        raise InputError(f"'{value}' is not a file, folder, provider or URL: {advice}")
    elif key in ("inventory", "events") and os.path.isfile(value) and (slip := _wrong_key(key, value)):
        raise InputError(slip)
    elif key == "events" and value.lower().endswith((".csv", ".tsv", ".txt")) and os.path.isfile(value):
        _check_catalogue(value, os.stat(value).st_mtime_ns)


def _wrong_key(key: str, path: str) -> str:
    head = read_head(path)
    if key == "events" and inventory_format(head) not in ("", "SCML", "ASDF"):
        return f"{path} holds stations, not events: are source.inventory and source.events swapped?"
    if key == "inventory" and (
        root_name(head) == "quakeml" or head.lstrip(b"# ").lower().startswith(b"eventid")
    ):
        return f"{path} holds events, not stations: are source.inventory and source.events swapped?"
    return ""


@cache
def _check_catalogue(path: str, _modified: int) -> None:
    if os.path.getsize(path) < _TYPED_CATALOGUE_BYTES:
        read_catalogue(path)


def _check_model(model: str, whole_earth: bool) -> None:
    if demo_station(model) or model.lower() in NAMED_MODELS:
        return
    if os.path.isfile(model) and is_netcdf(model):
        raise InputError(
            f"{model} is NetCDF. Only depth.model takes a 3-D model, in a file whose name ends in .nc."
        )
    rows = read_model_rows(model)
    if whole_earth and not (rows.by_depth and rows.rows[-1][0] > 6000):
        raise InputError(f"{model} must be a .tvel or .nd file that reaches the Earth's centre.")


def _check_3d_model(path: str) -> None:
    from lithoflow.earth.volumes import load_grid  # with NumPy, which other runs do not need here

    load_grid(path)


def _check_dispersion(path: str) -> None:
    if os.path.isfile(path) and is_netcdf(path):
        from lithoflow.inputs.map_files import dispersion_nodes  # with NumPy

        dispersion_nodes(path, Place())
    else:
        read_dispersion(path)


def _check_priors(path: str) -> None:
    if os.path.isfile(path) and is_netcdf(path):
        from lithoflow.inputs.map_files import crust_nodes  # with NumPy

        crust_nodes(path, Place())
    else:
        crust_rows(priors_table(path))


def check_network(config: Config) -> None:
    if config.reference:
        _named("reference", lambda path: crust_rows(reference_table(path)), config.reference)
    levels = config.ccp.max_depth / config.ccp.depth_step + 1
    for name, profile in config.profiles.items():
        if kilometres_between(profile.start, profile.end) / profile.spacing + 2 > MAX_PROFILE_NODES:
            raise InputError(
                f"profiles.{name}: more than the limit of {MAX_PROFILE_NODES} nodes; raise its spacing."
            )
    if grid := config.ccp.grid:
        nodes = math.prod(
            (high - low) / grid.spacing + 1 for low, high in zip(grid.south_west, grid.north_east)
        )
        if nodes * levels > MAX_IMAGE_CELLS:
            raise InputError(f"ccp.grid: more than the limit of {MAX_IMAGE_CELLS} cells; raise its spacing.")
