"""What goes into a job's settings file. Defaults are left out, so that a new setting changes no file."""

import json
from collections.abc import Sequence
from operator import attrgetter
from typing import Any

from lithoflow.files import digest
from lithoflow.inputs.model_files import NAMED_MODELS
from lithoflow.jobs.user_files import day_files_fingerprint, source_fingerprint
from lithoflow.pipeline.planning.plan import Plan
from lithoflow.services.cache.waveforms import retry_count
from lithoflow.services.providers import is_remote
from lithoflow.settings.base import Section
from lithoflow.settings.windows import family_windows
from lithoflow.synthetic.stations import demo_station

Values = dict[str, Any]


def as_json(value: Any) -> Any:
    """As it would come back from a JSON file."""
    return json.loads(json.dumps(value, default=_changed_settings, sort_keys=True))


def _changed_settings(section: Section) -> Values:
    return section.model_dump(mode="json", exclude_defaults=True)


class JobSettings:
    def __init__(self, plan: Plan) -> None:
        self.plan = plan

    def content(self, keys: Sequence[str], station: str | None, name: str, values: Values) -> Values:
        """`keys` are those of the configuration, such as `hk` or `inversion.enabled`. `values` are added to them.

        A value `files` names further files of the user's that the job reads.
        """
        settings = self.plan.settings(station) if station else self.plan.config
        chosen, files = self.plan.once((tuple(keys), id(settings)), self._chosen, settings, keys)
        if values:
            values = as_json(values)
            files = files | self._fingerprints(values.pop("files", []))
        return {"name": name, "settings": chosen | values, "files": files}

    def _chosen(self, settings: Section, keys: Sequence[str]) -> tuple[Values, dict[str, str]]:
        chosen = {key: attrgetter(key)(settings) for key in keys}
        sections = [value for value in chosen.values() if isinstance(value, Section)]
        files = [path for section in sections for path in section.input_files()]
        return as_json(chosen), self._fingerprints(files)

    def _fingerprints(self, sources: Sequence[str | None]) -> dict[str, str]:
        fingerprints = {}
        for source in sources:
            if source and not (is_remote(source) or demo_station(source) or source.lower() in NAMED_MODELS):
                fingerprints[source] = self.plan.main.once(
                    ("fingerprint", source), source_fingerprint, source
                )
        return fingerprints

    def _sources(self, station: str) -> Values:
        settings = self.plan.settings(station)
        window_settings = self.plan.window_settings(station)
        source = window_settings.source
        values: Values = {
            "window_settings": vars(window_settings),
            "files": [
                source.inventory,
                source.events,
                source.moment_tensors,
                window_settings.acquire.travel_time_model,
            ],
            "indexed_files": {},
            "day_files": "",
        }
        if is_remote(source.waveforms):
            return values
        index = self.plan.contents(settings)
        names = self.plan.names_in_files(station)
        values["indexed_files"] = {name: index.stations[name] for name in names if index.stations.get(name)}
        # Any station reports the unreadable files, since they may be its own.
        values["unreadable_files"] = self.plan.once(id(index), digest, index.unreadable)
        if folders := self.plan.sds_folders(source.waveforms).get(
            window_settings.acquire.name_in_files or station
        ):
            values["day_files"] = self.plan.once(
                ("days", station), day_files_fingerprint, folders, window_settings
            )
        return values

    def of_download(self, station: str) -> Values:
        cache = self.plan.settings(station).download.cache
        return self._sources(station) | {"retries": retry_count(cache, station)}

    def of_acquire(self, station: str) -> Values:
        settings = self.plan.settings(station)
        values = self._sources(station) | {
            "windows": family_windows(settings),
            "exclude": settings.excluded(station),
        }
        if settings.source.receiver_functions:
            values |= {"imported": settings.imported, "prf.gauss": settings.prf.gauss}
        return values

    def of_file_account(self, stations: list[str]) -> Values:
        """The states of the indexes show a file that has come or gone, even if no station uses it."""
        states = {self._index_state(name) for name in [*stations, *self.plan.configuration.patterns]}
        sources = self.plan.local_sources(stations)
        tables = [
            source.paths[key] for source in sources for key in ("inventory", "events", "moment_tensors")
        ]
        return {"sources": sources, "indexes": digest(sorted(states)), "files": tables}

    def _index_state(self, station: str) -> str:
        if is_remote(self.plan.window_settings(station).source.waveforms):
            return ""
        index = self.plan.contents(self.plan.settings(station))
        return self.plan.once(("state", id(index)), lambda: digest([index.state, list(index.stations)]))

    def of_search(self) -> Values:
        of_patterns = [self.plan.window_settings(pattern) for pattern in self.plan.remote_patterns]
        return {
            "searches": [
                {
                    "station": window_settings.station,
                    "source": window_settings.source.model_dump(),
                    "start": window_settings.start,
                    "end": window_settings.end,
                }
                for window_settings in of_patterns
            ],
            "retries": retry_count(self.plan.config.download.cache, "patterns"),
            "files": [window_settings.source.inventory for window_settings in of_patterns],
        }
