"""Bringing a station's metadata and catalogue into the cache, and then its waveforms."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

from lithoflow.acquire.download.wanted_windows import WantedWindow, is_closed
from lithoflow.acquire.download.waveforms import Fetcher
from lithoflow.acquire.sensors.choice import SensorHistory
from lithoflow.acquire.sensors.metadata import load_metadata
from lithoflow.acquire.sources import DownloadRecord, WindowSettings, inventory_roots, local_archive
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
from lithoflow.services.web import HttpClient
from lithoflow.settings.data import Download
from lithoflow.settings.windows import RAYLEIGH_WINDOW


def download(window_settings: WindowSettings, settings: Download) -> DownloadRecord:
    """Fetch what the cache lacks. A failure is reported in the download record, never stored as absence."""
    download_record = DownloadRecord()
    with _noting_failure(download_record):
        _download(window_settings, HttpClient(settings, window_settings.station), download_record)
    return download_record


@contextmanager
def _noting_failure(download_record: DownloadRecord) -> Iterator[None]:
    """Carry on with what the cache already holds."""
    try:
        yield
    except AccessDenied as error:
        download_record.status, download_record.detail = "restricted", str(error)
    except ServiceError as error:
        download_record.status, download_record.detail = "incomplete", f"{error}; run again to fetch the rest"
    except InputError as error:
        download_record.status, download_record.detail = "bad_input", str(error)


def _download(window_settings: WindowSettings, web: HttpClient, download_record: DownloadRecord) -> None:
    source = window_settings.source
    archive = None if is_remote(source.waveforms) else local_archive(window_settings, refresh=False)
    if source.inventory and is_remote(source.inventory):
        _inventory(window_settings, web, download_record, source.inventory)
    history = SensorHistory(
        load_metadata(window_settings, inventory_roots(window_settings, download_record), archive).channels,
        window_settings.acquire,
    )
    if not history.channels:
        return
    if source.events and is_remote(source.events):
        _catalogue(window_settings, web, download_record, source.events, history)
    if archive is None:
        folder = source_folder(window_settings.cache, source.waveforms) / window_settings.station
        folder.mkdir(parents=True, exist_ok=True)
        with file_lock(folder / ".lock"):  # another project may be fetching the same windows
            _waveforms(window_settings, web, download_record, history)


def routes_of(window_settings: WindowSettings, web: HttpClient, source: str) -> Routes:
    bands = [*window_settings.acquire.bands, *long_period_bands(window_settings.acquire.bands)]
    return Routes(web, source, window_settings.station, bands, window_settings.start, window_settings.end)


def _inventory(
    window_settings: WindowSettings, web: HttpClient, download_record: DownloadRecord, source: str
) -> None:
    routes = routes_of(window_settings, web, source)
    path = inventory_path(routes, window_settings.acquire.bands)
    with _noting_failure(download_record):
        fetch_inventory(routes, window_settings.acquire.bands, window_settings.end, path)
    if path.exists():
        download_record.inventory = [str(path)]


def _catalogue(
    window_settings: WindowSettings,
    web: HttpClient,
    download_record: DownloadRecord,
    source: str,
    history: SensorHistory,
) -> None:
    opened = min(channel.start for channel in history.channels) - 3600
    closed = max(channel.end for channel in history.channels)
    # The last day is left out: its catalogue is still being written.
    start = max(window_settings.start, opened, 0)
    end = min(window_settings.end, closed, time.time() // DAY * DAY - DAY)
    download_record.period, folder = (start, end), window_settings.catalogue_folder
    with _noting_failure(download_record):
        fetch_catalogue(web, source, folder, start, end, window_settings.least_magnitude)
    download_record.catalogues = stored_catalogues(folder, start, end)
    download_record.doubtful_periods = unproven_absences(folder, start, end)


def _waveforms(
    window_settings: WindowSettings, web: HttpClient, download_record: DownloadRecord, history: SensorHistory
) -> None:
    source = window_settings.source.waveforms
    credentials = load_credentials(web.settings.credentials)
    routes = routes_of(window_settings, web, source)
    if credentials:
        centres = {centre_of(route.waveforms) for route in routes.known() or routes.current()}
        download_record.signed_in = bool(centres & set(credentials))
        download_record.unused_credentials = sorted(set(credentials) - centres)
    mend_store(
        source_folder(window_settings.cache, source) / window_settings.station / "waveforms",
        window_settings.station,
    )
    fetcher = Fetcher(
        WaveformStore(window_settings.cache, source, window_settings.station, download_record.signed_in),
        routes,
        credentials,
    )
    station = Acquisition(window_settings, download_record, {})
    if station.status == "bad_input":
        raise InputError(station.detail)
    wanted_windows = station.body_wave_windows()
    # A first look may find the clock off, and a second a lag between the channels.
    for _ in range(3):
        fetcher.fetch(wanted_windows, history)
        station = Acquisition(window_settings, download_record, {})
        fetched = wanted_windows
        wanted_windows = station.body_wave_windows(realigned=True)
        if wanted_windows == fetched:
            break
    # An upgrade alone causes no download.
    if fetcher.store.files and not fetcher.store.is_from_first_release and not fetcher.failure:
        events = station.rayleigh_events().fillna({"magnitude": 0})
        surface_waves = [
            WantedWindow(row.onset, RAYLEIGH_WINDOW, row.magnitude) for row in events.itertuples()
        ]
        fetcher.fetch(surface_waves, station.long_period)
    if fetcher.failure:
        raise fetcher.failure
    _check_embargo(fetcher, wanted_windows, history, download_record)


def _check_embargo(
    fetcher: Fetcher,
    wanted_windows: list[WantedWindow],
    history: SensorHistory,
    download_record: DownloadRecord,
) -> None:
    """Many data centres answer "no data" to those who may not see them."""
    withheld = delivered = 0
    for wanted_window in wanted_windows:
        sensors = fetcher.candidates(wanted_window, history)
        present = [
            s for s in sensors if fetcher.store.present[s.location, s.band].covers(*wanted_window.stretch)
        ]
        delivered += any(map(is_closed, present))
        withheld += not present and any(map(is_closed, sensors))
    if withheld and not (download_record.signed_in and delivered):
        advice = (
            "the credentials do not open them"
            if download_record.signed_in
            else "give credentials for its data centre"
        )
        if download_record.unused_credentials and not download_record.signed_in:
            advice += f" (those given are for {', '.join(download_record.unused_credentials)})"
        raise AccessDenied(f"{withheld} windows of {fetcher.routes.station} lie in closed epochs: {advice}")
