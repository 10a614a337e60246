"""Bringing a station's metadata and catalogue into the cache, and then its waveforms."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

from lithoflow.acquire.download.wanted_windows import Wish, is_closed
from lithoflow.acquire.download.waveforms import Fetcher
from lithoflow.acquire.sensors.choice import SensorHistory
from lithoflow.acquire.sensors.metadata import load_metadata
from lithoflow.acquire.sources import Order, Receipt, inventory_roots, local_archive
from lithoflow.acquire.station import Acquisition
from lithoflow.acquire.windows.rayleigh_waves import long_period_bands
from lithoflow.errors import AccessDenied, InputError, ServiceError
from lithoflow.inputs.dates import DAY
from lithoflow.locks import file_lock
from lithoflow.services.cache.catalogues import stored_catalogues, unproven_absences
from lithoflow.services.cache.coverage import mend_store
from lithoflow.services.cache.waveforms import WaveformStore, source_folder
from lithoflow.services.credentials import load_credentials
from lithoflow.services.metadata import fetch_catalogue, fetch_inventory, inventory_path
from lithoflow.services.providers import centre_of, is_remote
from lithoflow.services.routing import Routes
from lithoflow.services.web import Web
from lithoflow.settings.data import Download
from lithoflow.settings.windows import RAYLEIGH_WINDOW


def download(order: Order, settings: Download) -> Receipt:
    """Fetch what the cache lacks. A failure is reported in the receipt, never stored as absence."""
    receipt = Receipt()
    with _noting_failure(receipt):
        _download(order, Web(settings, order.station), receipt)
    return receipt


@contextmanager
def _noting_failure(receipt: Receipt) -> Iterator[None]:
    """Carry on with what the cache already holds."""
    try:
        yield
    except AccessDenied as error:
        receipt.status, receipt.detail = "restricted", str(error)
    except ServiceError as error:
        receipt.status, receipt.detail = "incomplete", f"{error}; run again to fetch the rest"
    except InputError as error:
        receipt.status, receipt.detail = "bad_input", str(error)


def _download(order: Order, web: Web, receipt: Receipt) -> None:
    source = order.source
    archive = None if is_remote(source.waveforms) else local_archive(order, refresh=False)
    if source.inventory and is_remote(source.inventory):
        _inventory(order, web, receipt, source.inventory)
    history = SensorHistory(
        load_metadata(order, inventory_roots(order, receipt), archive).channels, order.acquire
    )
    if not history.channels:
        return
    if source.events and is_remote(source.events):
        _catalogue(order, web, receipt, source.events, history)
    if archive is None:
        folder = source_folder(order.cache, source.waveforms) / order.station
        folder.mkdir(parents=True, exist_ok=True)
        with file_lock(folder / ".lock"):  # another project may be fetching the same windows
            _waveforms(order, web, receipt, history)


def routes_of(order: Order, web: Web, source: str) -> Routes:
    bands = [*order.acquire.bands, *long_period_bands(order.acquire.bands)]
    return Routes(web, source, order.station, bands, order.start, order.end)


def _inventory(order: Order, web: Web, receipt: Receipt, source: str) -> None:
    routes = routes_of(order, web, source)
    path = inventory_path(routes, order.acquire.bands)
    with _noting_failure(receipt):
        fetch_inventory(routes, order.acquire.bands, order.end, path)
    if path.exists():
        receipt.inventory = [str(path)]


def _catalogue(order: Order, web: Web, receipt: Receipt, source: str, history: SensorHistory) -> None:
    opened = min(channel.start for channel in history.channels) - 3600
    closed = max(channel.end for channel in history.channels)
    # The last day is left out: its catalogue is still being written.
    start, end = max(order.start, opened, 0), min(order.end, closed, time.time() // DAY * DAY - DAY)
    receipt.period, folder = (start, end), order.catalogue_folder
    with _noting_failure(receipt):
        fetch_catalogue(web, source, folder, start, end, order.least_magnitude)
    receipt.catalogues = stored_catalogues(folder, start, end)
    receipt.doubtful_periods = unproven_absences(folder, start, end)


def _waveforms(order: Order, web: Web, receipt: Receipt, history: SensorHistory) -> None:
    source, credentials = order.source.waveforms, load_credentials(web.settings.credentials)
    routes = routes_of(order, web, source)
    if credentials:
        centres = {centre_of(route.waveforms) for route in routes.known() or routes.current()}
        receipt.signed_in = bool(centres & set(credentials))
        receipt.unused_credentials = sorted(set(credentials) - centres)
    mend_store(source_folder(order.cache, source) / order.station / "waveforms", order.station)
    fetcher = Fetcher(
        WaveformStore(order.cache, source, order.station, receipt.signed_in), routes, credentials
    )
    station = Acquisition(order, receipt, {})
    if station.status == "bad_input":
        raise InputError(station.detail)
    wishes = station.body_wave_windows()
    # A first look may find the clock off, and a second a lag between the channels.
    for _ in range(3):
        fetcher.fetch(wishes, history)
        station = Acquisition(order, receipt, {})
        fetched, wishes = wishes, station.body_wave_windows(realigned=True)
        if wishes == fetched:
            break
    # An upgrade alone causes no download.
    if fetcher.store.files and not fetcher.store.is_from_first_release and not fetcher.failure:
        events = station.rayleigh_events().fillna({"magnitude": 0})
        surface_waves = [Wish(row.onset, RAYLEIGH_WINDOW, row.magnitude) for row in events.itertuples()]
        fetcher.fetch(surface_waves, station.long_period)
    if fetcher.failure:
        raise fetcher.failure
    _check_embargo(fetcher, wishes, history, receipt)


def _check_embargo(fetcher: Fetcher, wishes: list[Wish], history: SensorHistory, receipt: Receipt) -> None:
    """Many data centres answer "no data" to those who may not see them."""
    withheld = delivered = 0
    for wish in wishes:
        sensors = fetcher.candidates(wish, history)
        present = [s for s in sensors if fetcher.store.present[s.location, s.band].covers(*wish.stretch)]
        delivered += any(map(is_closed, present))
        withheld += not present and any(map(is_closed, sensors))
    if withheld and not (receipt.signed_in and delivered):
        advice = (
            "the credentials do not open them"
            if receipt.signed_in
            else "give credentials for its data centre"
        )
        if receipt.unused_credentials and not receipt.signed_in:
            advice += f" (those given are for {', '.join(receipt.unused_credentials)})"
        raise AccessDenied(f"{withheld} windows of {fetcher.routes.station} lie in closed epochs: {advice}")
