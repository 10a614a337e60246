"""What the rules need to know: the stations, and each job's own settings.

This runs at every start of Snakemake, so it imports nothing heavy and touches no network.
"""

import json
import os
import re
from collections.abc import Iterable
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

from lithoflow.acquire.sources import Order
from lithoflow.errors import InputError
from lithoflow.files import digest
from lithoflow.formats.file_index import FileIndex, is_sds, matching_files, sds_stations, stamp
from lithoflow.inputs.model_files import NAMED_MODELS
from lithoflow.inputs.station_list import STATION_ID, is_pattern
from lithoflow.pipeline.checks import check_network, check_station
from lithoflow.services.cache import retry_count, source_folder
from lithoflow.services.providers import is_remote
from lithoflow.settings.config import StationSettings
from lithoflow.settings.loading import Configuration
from lithoflow.settings.windows import family_windows
from lithoflow.synthetic.stations import DEMO_SITES, demo_station

# Each stage's version and the settings that it reads. Raise a version when the stage's results
# change: Snakemake does not see changes in the library.
STAGES = {
    "demo": (1, ()),
    "download": (1, ()),
    "acquire": (1, ()),
    "prf": (1, ("prf", "orientation", "depth", "seed")),
    "srf": (1, ("srf", "depth")),
    "stack": (1, ("screening", "depth", "picks", "seed")),
    "pmp": (1, ("pmp",)),
    "crust": (1, ("hk", "seed")),
    "ccp": (1, ("ccp", "depth", "seed")),
    "tables": (1, ()),
    "report": (1, ("report",)),
}
_UNKNOWN_MEGABYTES = 300.0  # assumed for a station whose data are not yet on disk


class Plan:
    """A checked configuration, with its local sources indexed."""

    def __init__(self, configuration: Configuration) -> None:
        self.configuration, self.config = configuration, configuration.general
        self._indexes: dict[tuple[str, str], dict[str, Any]] = {}
        self._remembered: dict[Any, Any] = {}
        checked = set()
        for entry in configuration.entries:
            settings = configuration.station(entry)
            try:
                if id(settings) not in checked:
                    checked.add(id(settings))
                    check_station(settings)
                    self._check_defaults(settings)
            except InputError as error:
                raise InputError(f"{configuration.name}: station {entry}: {error}") from None
        try:
            if self.config.groups or self.config.profiles or self.config.ccp.grid:
                check_station(StationSettings(depth=self.config.depth))
            check_network(self.config)
        except InputError as error:
            raise InputError(f"{configuration.name}: {error}") from None
        self.remote_patterns = [
            p for p in configuration.patterns if is_remote(self.settings(p).source.waveforms)
        ]
        if not self.remote_patterns:
            for name in self.config.groups:
                self.members(name, self.stations())

    def settings(self, station: str) -> StationSettings:
        return self._once(("settings", station), self.configuration.station, station)

    def order(self, station: str) -> Order:
        return self._once(("order", station), Order.from_settings, station, self.settings(station))

    def _once(self, key: Any, compute: Any, *arguments: Any) -> Any:
        if key not in self._remembered:
            self._remembered[key] = compute(*arguments)
        return self._remembered[key]

    def _index(self, settings: StationSettings) -> dict[str, Any]:
        """`stations` with a fingerprint of each one's files, and `has_sac`, for local waveforms."""
        source = settings.source.waveforms
        if (key := (source, settings.download.cache)) not in self._indexes:
            if generated := demo_station(source):
                self._indexes[key] = {"stations": {generated: ""}}
            else:
                self._indexes[key] = (
                    {"stations": sds_stations(source)} if is_sds(source) else FileIndex(*key).refresh()
                )
        return self._indexes[key]

    def _check_defaults(self, settings: StationSettings) -> None:
        source = settings.source
        if not is_remote(source.waveforms):
            index = self._index(settings)
            missing = [f"source.{key}" for key in ("inventory", "events") if getattr(source, key) is None]
            if missing and not index.get("has_sac"):
                raise InputError(
                    f"{' and '.join(missing)} must be given, since {source.waveforms} holds no SAC headers to read."
                )

    def matches(self, pattern: str) -> list[str]:
        """The stations of a pattern whose waveforms are local."""
        return valid_names(self._index(self.settings(pattern))["stations"], pattern)

    def stations(self, found: list[str] | None = None) -> list[str]:
        """All stations, given those `found` at data centres for the remote patterns."""
        names = {entry for entry in self.configuration.entries if not is_pattern(entry)} | set(found or [])
        local = (pattern for pattern in self.configuration.patterns if pattern not in self.remote_patterns)
        return sorted(names.union(*map(self.matches, local)))

    def members(self, group: str, stations: list[str]) -> list[str]:
        members = [name for name in stations if any(fnmatchcase(name, p) for p in self.config.groups[group])]
        if not members:
            raise InputError(
                f"groups.{group} matches none of the stations: list its members under stations too."
            )
        return members

    def demo_stations(self) -> list[str]:
        listed = (name for name in DEMO_SITES if name in self.configuration.entries)
        return [name for name in listed if demo_station(self.settings(name).source.waveforms) == name]

    def generated_inputs(self, station: str | None) -> list[str]:
        """The files of the demo that a station's settings name; a rule makes them."""
        settings = self.settings(station) if station else self.config
        paths = [*settings.source.model_dump().values(), settings.depth.model, settings.pmp.model]
        return sorted({os.path.normpath(path) for path in paths if demo_station(path)})

    def _stamps(self, *sources: str | None) -> list[str]:
        """Changes when a named local file does."""
        local = [
            s for s in sources if s and not (is_remote(s) or demo_station(s) or s.lower() in NAMED_MODELS)
        ]
        return [
            self._once(("stamp", s), lambda s: digest([(p, stamp(p)) for p in matching_files(s)]), s)
            for s in local
        ]

    def parameters(self, stage: str, station: str | None = None, **extra: Any) -> str:
        """A job's settings as JSON. Snakemake reruns the job when this text changes."""
        version, sections = STAGES[stage]
        settings = self.settings(station) if station else self.config
        values = self._once(
            (stage, id(settings)), lambda: settings.model_dump(mode="json", include=set(sections))
        )
        values = values | extra | {"version": version}
        values["files"] = self._stamps(
            *(values[name]["model"] for name in ("depth", "pmp") if name in sections)
        )
        if stage in ("download", "acquire"):
            assert station
            values |= self._acquisition(stage, station)
        return json.dumps(values, sort_keys=True)

    def _acquisition(self, stage: str, station: str) -> dict[str, Any]:
        settings, order = self.settings(station), self.order(station)
        source = order.source
        files = self._stamps(
            source.inventory, source.events, source.moment_tensors, order.acquire.travel_time_model
        )
        if not is_remote(source.waveforms):
            files.append(self._index(settings)["stations"].get(station, ""))
        values = {"order": order.to_dict(), "files": files}
        if stage == "download":
            return values | {"retries": self.retries(station)}
        return values | {"windows": family_windows(settings), "exclude": settings.excluded(station)}

    def retries(self, name: str) -> int:
        """Read once, so that a count which a failing job raises takes effect in the next run."""
        settings = self.settings(name) if "." in name else self.config
        return self._once(("retries", name), retry_count, settings.download.cache, name)

    def search_parameters(self) -> str:
        searches = [self.order(pattern).to_dict() for pattern in self.remote_patterns]
        fields = [{key: search[key] for key in ("station", "source", "start", "end")} for search in searches]
        return json.dumps({"searches": fields, "retries": self.retries("patterns")}, sort_keys=True)

    def megabytes(self, station: str) -> float:
        """The size of a station's waveforms, from which its jobs' memory and time are estimated."""
        settings = self.settings(station)
        source = settings.source.waveforms
        if is_remote(source):
            root = self._once(
                (settings.download.cache, source), source_folder, settings.download.cache, source
            )
            if not os.path.isdir(folder := f"{root}/{station}/waveforms"):
                return _UNKNOWN_MEGABYTES
            files = Path(folder).glob("*.mseed")
            return sum(path.stat().st_size for path in files) / 1e6 or _UNKNOWN_MEGABYTES
        size = 1e7 if demo_station(source) else self._index(settings).get("bytes", {}).get(station)
        return size / 1e6 if size else _UNKNOWN_MEGABYTES


def valid_names(names: Iterable[str], pattern: str) -> list[str]:
    """The names from files or services that match a pattern, without any that could not be a folder's."""
    return sorted(name for name in names if re.fullmatch(STATION_ID, name) and fnmatchcase(name, pattern))
