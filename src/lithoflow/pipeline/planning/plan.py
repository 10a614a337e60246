"""What the rules need to know: the stations, and the size of their data.

This runs at every start of Snakemake, so it imports nothing heavy and touches no network.
"""

import os
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

from lithoflow.acquire.file_listing import LocalSource
from lithoflow.acquire.sources import (
    DownloadRecord,
    WindowSettings,
    downloaded_waveforms,
    name_in_files,
    names_of_files,
)
from lithoflow.errors import InputError
from lithoflow.files import read_json
from lithoflow.formats.imported.index import ReceiverFunctionIndex, names_in_files
from lithoflow.formats.waveforms.file_index import Contents, FileIndex
from lithoflow.formats.waveforms.sds import is_sds, sds_stations
from lithoflow.inputs.station_list import is_pattern, valid_names
from lithoflow.inputs.tables import Reading
from lithoflow.pipeline.planning.file_checks import check_network, check_station
from lithoflow.pipeline.planning.skipped_files import about_unread
from lithoflow.pipeline.planning.table_readings import (
    about_readings,
    readings_of,
    reference_reading,
    station_list_reading,
)
from lithoflow.products.findings import Finding
from lithoflow.services.providers import is_remote
from lithoflow.settings.config import StationSettings
from lithoflow.settings.loading import Configuration
from lithoflow.synthetic.stations import DEMO_SITES, demo_station

_DEMO_BYTES = 10_000_000
_UNKNOWN_MEGABYTES = 300.0  # assumed for a station whose data are not yet on disk


class Plan:
    """A checked configuration, with its local sources indexed."""

    def __init__(
        self,
        configuration: Configuration,
        local_matches: dict[str, list[str]] | None = None,
        main: "Plan | None" = None,
    ) -> None:
        """`local_matches` are the stations that an earlier plan of the same run found for each pattern.

        A variant's plan uses the indexes of the `main` one.
        """
        self.main = main or self
        self._local_matches = local_matches or {}
        self.configuration, self.config = configuration, configuration.general
        self._remembered: dict[Any, Any] = {}
        self._check_stations()
        if main is None:
            self._check_network()
        self._check_text_tables()
        self.remote_patterns = [
            p for p in configuration.patterns if is_remote(self.window_settings(p).source.waveforms)
        ]
        if main is None and not self.remote_patterns:
            for name in self.config.groups:
                self.members(name, self.stations())
        self.variants = {name: Plan(variant, main=self) for name, variant in configuration.variants.items()}

    def _check_stations(self) -> None:
        checked = set()
        for entry in self.configuration.entries:
            settings = self.configuration.station(entry)
            try:
                if id(settings) not in checked:
                    checked.add(id(settings))
                    check_station(settings)
                    self._check_defaults(settings)
            except InputError as error:
                raise InputError(f"{self.configuration.name}: station {entry}: {error}") from None

    def _check_network(self) -> None:
        try:
            if self.config.groups or self.config.profiles or self.config.ccp.grid:
                check_station(StationSettings(depth=self.config.depth))
            check_network(self.config)
        except InputError as error:
            raise InputError(f"{self.configuration.name}: {error}") from None

    def settings(self, station: str) -> StationSettings:
        return self.once(("settings", station), self.configuration.station, station)

    def window_settings(self, station: str) -> WindowSettings:
        return self.once(
            ("window_settings", station), WindowSettings.from_settings, station, self.settings(station)
        )

    def once(self, key: Any, compute: Any, *arguments: Any) -> Any:
        """Compute a value only the first time that its key is asked for."""
        if key not in self._remembered:
            self._remembered[key] = compute(*arguments)
        return self._remembered[key]

    def contents(self, settings: StationSettings) -> Contents:
        """What a local source of waveforms holds."""
        source, cache = settings.source.waveforms, settings.download.cache
        if settings.source.receiver_functions:
            return self._receiver_functions(settings)
        if generated := demo_station(source):
            return self.once(
                ("index", source), Contents, {generated: ""}, {generated: _DEMO_BYTES}, False, []
            )
        return self.main.once(("index", source, cache), self._waveforms, source, cache)

    def _waveforms(self, source: str, cache: str) -> Contents:
        contents = FileIndex(source, cache).refresh()
        if folders := self.sds_folders(source):  # the index has only the files outside them
            sizes = {name: size for name, size in contents.sizes.items() if name not in folders}
            return contents._replace(stations=dict.fromkeys(folders, "") | contents.stations, sizes=sizes)
        return contents

    def local_sources(self, stations: list[str]) -> list[LocalSource]:
        """The distinct sources of these stations, and of patterns that match none. The demo's are left out."""
        sources: dict[Any, LocalSource] = {}
        for name in [*stations, *self.configuration.patterns]:
            settings = self.settings(name)
            window_settings = self.window_settings(name)
            if demo_station(settings.source.waveforms):
                continue
            key = settings.source, window_settings.cache, settings.imported
            if key not in sources:
                imported = settings.imported.model_dump(mode="json", exclude_defaults=True)
                sources[key] = LocalSource(settings.source.model_dump(), window_settings.cache, imported, {})
            if not is_pattern(name):
                sources[key].stations[name] = self.names_in_files(name)
        return list(sources.values())

    def names_in_files(self, station: str) -> list[str]:
        window_settings = self.window_settings(station)
        if window_settings.source.receiver_functions:
            return names_in_files(window_settings.acquire.name_in_files or station)
        if is_remote(window_settings.source.waveforms):
            return [station]
        return names_of_files(window_settings, self.contents(self.settings(station)).stations)

    def _receiver_functions(self, settings: StationSettings) -> Contents:
        """Its sizes count the receiver functions."""
        source, cache, headers = (
            settings.source.receiver_functions,
            settings.download.cache,
            settings.imported.of_headers(),
        )
        return self.main.once(
            ("functions", source, cache, headers),
            lambda: ReceiverFunctionIndex(str(source), cache, headers).checked(),
        )

    def sds_folders(self, source: str) -> dict[str, list[Path]]:
        return self.main.once(("sds", source), lambda: sds_stations(source) if is_sds(source) else {})

    def _check_defaults(self, settings: StationSettings) -> None:
        source = settings.source
        if source.receiver_functions or not is_remote(source.waveforms):
            index = self.contents(settings)
            missing = [f"source.{key}" for key in ("inventory", "events") if getattr(source, key) is None]
            if missing and not (index.has_sac or source.receiver_functions):
                unread = [
                    finding.message
                    for finding in about_unread(index.passed_over, source)
                    if finding.needs_attention
                ]
                unread += [f"{path} is damaged" for path in index.unreadable[:1]]
                raise InputError(
                    f"{' and '.join(missing)} must be given, since {source.waveforms} holds no SAC headers to read"
                    f"{''.join(f'; {text}' for text in unread)}."
                )

    def _check_text_tables(self) -> None:
        """A table names no station, so it would pass for that of each station that is given it."""
        owners: dict[str, str] = {}
        for entry in self.configuration.entries:
            settings = self.settings(entry)
            path = os.path.expanduser(settings.source.receiver_functions or "")
            if settings.imported.columns and os.path.isfile(path) and owners.setdefault(path, entry) != entry:
                raise InputError(
                    f"{self.configuration.name}: {owners[path]} and {entry} are both given the table {path}: "
                    "name a folder of tables with the stations' codes in their names, or give each its own source."
                )

    def matches(self, pattern: str) -> list[str]:
        """The stations of a pattern whose waveforms are local."""
        if pattern in self._local_matches:
            return self._local_matches[pattern]
        contents = self.contents(settings := self.settings(pattern))
        if settings.source.receiver_functions:  # not those whose files are all refused
            return valid_names((name for name, count in contents.sizes.items() if count), pattern)
        return valid_names(contents.stations, pattern)

    def local_matches(self) -> dict[str, list[str]]:
        return {
            pattern: self.matches(pattern)
            for pattern in self.configuration.patterns
            if pattern not in self.remote_patterns
        }

    def stations(self, matched: list[str] | None = None) -> list[str]:
        """All stations, given those `found` at data centres for the remote patterns."""
        names = {entry for entry in self.configuration.entries if not is_pattern(entry)} | set(matched or [])
        return sorted(names.union(*self.local_matches().values()))

    def members(self, group: str, stations: list[str]) -> list[str]:
        members = [name for name in stations if any(fnmatchcase(name, p) for p in self.config.groups[group])]
        if not members:
            raise InputError(
                f"groups.{group} matches none of the stations: list its members under stations too."
            )
        return members

    def has_control(self, group: str, stations: list[str]) -> bool:
        """A group has one if all its members do."""
        return all(self.settings(name).control.model for name in self.members(group, stations))

    def demo_stations(self) -> list[str]:
        listed = (name for name in DEMO_SITES if name in self.configuration.entries)
        return [name for name in listed if demo_station(self.settings(name).source.waveforms) == name]

    def generated_inputs(self, station: str | None) -> list[str]:
        """The files of the demo that a station's settings name; a rule makes them."""
        settings = self.settings(station) if station else self.config
        paths = [*settings.source.model_dump().values(), *settings.depth.input_files(), settings.pmp.model]
        paths += settings.control.input_files()
        return sorted({os.path.normpath(path) for path in paths if demo_station(path)})

    def download_record(self, station: str, folder: str = "work") -> DownloadRecord:
        """Of the station's last download."""
        return DownloadRecord(**read_json(f"{folder}/stations/{station}/download.json", {}))

    def got_nothing(self, station: str) -> bool:
        """Whether a station's download failed, and the cache holds none of its waveforms."""
        return bool(self.download_record(station).status) and not downloaded_waveforms(
            self.window_settings(station)
        )

    def grid_factor(self, station: str) -> float:
        """How many times longer than usual a station's jobs take for the grids of H-κ and PmP."""
        hk = self.settings(station).hk
        pmp = self.settings(station).pmp
        hk_nodes = (
            (hk.depths[1] - hk.depths[0]) / hk.depth_step * (hk.ratios[1] - hk.ratios[0]) / hk.ratio_step
        )
        trials = (
            (pmp.depths[1] - pmp.depths[0]) / pmp.depth_step * pmp.band[1] * (pmp.window[1] - pmp.window[0])
        )
        if pmp.search == "one_layer":
            trials *= (pmp.velocities[1] - pmp.velocities[0]) / pmp.velocity_step
        return max(1.0, hk_nodes * hk.resamples / 5e7, trials / 1e5)

    def unread_files(self) -> dict[str, list[Finding]]:
        """By pattern or station: what its files hold that is not used. What is harmless is named once."""
        result = {}
        seen = set[Finding]()
        for name in self.configuration.entries:
            settings = self.settings(name)
            findings = about_readings(self.readings(name))
            if not is_remote(self.window_settings(name).source.waveforms):
                index = self.contents(settings)
                findings += self.once(("unread", id(index)), about_unread, index.passed_over, settings.source)
            if new_findings := [
                finding for finding in findings if finding.needs_attention or finding not in seen
            ]:
                result[name] = new_findings
            seen.update(new_findings)
        return result

    def readings(self, station: str) -> list[Reading]:
        """What was understood of each table that a station's settings name."""
        settings = self.settings(station)
        listing = self.configuration.station_file
        station_readings = self.once(("readings", id(settings)), readings_of, settings)
        general = [self.once("station list", station_list_reading, listing)] if listing else []
        if self.config.reference and self.main is self:
            general.append(self.once("reference", reference_reading, self.config.reference))
        return general + station_readings

    def megabytes(self, station: str) -> float:
        """The size of a station's waveforms or receiver functions, from which its jobs' needs are estimated."""
        settings = self.settings(station)
        if is_remote(self.window_settings(station).source.waveforms):
            size = sum(path.stat().st_size for path in downloaded_waveforms(self.window_settings(station)))
        elif (
            settings.source.receiver_functions
        ):  # as they are once read: single precision, at the working rate
            names = names_in_files(settings.acquire.name_in_files or station)
            count = sum(self.contents(settings).sizes.get(name, 0) for name in names)
            samples = (settings.prf.window[1] - settings.prf.window[0]) * settings.acquire.sampling_rate
            size = max(round(4 * count * samples * (len(settings.prf.gauss) + 1)), 1)
        else:
            sizes = self.contents(settings).sizes
            size = sizes.get(name_in_files(self.window_settings(station), sizes), 0)
        return size / 1e6 or _UNKNOWN_MEGABYTES

    def working_megabytes(self, station: str) -> float:
        """What a station's data add to a job's memory."""
        settings = self.settings(station)
        if settings.source.receiver_functions:
            return 8 * self.megabytes(station)
        # Windows take a few times the compressed waveforms, up to a ceiling.
        return min(6 * self.megabytes(station), 1800) * max(settings.acquire.sampling_rate / 10, 1)
