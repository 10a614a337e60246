"""`lithoflow check` on local data: what is there, and what would fail."""

import math
from collections import Counter
from fnmatch import fnmatchcase
from typing import NamedTuple

from lithoflow.acquire.file_listing import file_account, summary_lines
from lithoflow.acquire.sensors.choice import SensorHistory
from lithoflow.acquire.sensors.metadata import (
    listed,
    load_metadata,
    missing_from_files,
    nearest,
    why_not_found,
)
from lithoflow.acquire.sources import (
    DownloadRecord,
    WindowSettings,
    inventory_roots,
    load_events,
    local_archive,
    name_in_files,
)
from lithoflow.errors import InputError
from lithoflow.formats.imported.index import ReceiverFunctionIndex, names_in_files
from lithoflow.formats.waveforms.segments import plain_code
from lithoflow.inputs.dates import format_day
from lithoflow.inputs.station_list import is_pattern
from lithoflow.pipeline.planning.plan import Plan
from lithoflow.services.providers import is_remote
from lithoflow.settings.imported import Imported

_MOST_OPENED = 200  # stations; the rest are only looked up in the index


class Inspection(NamedTuple):
    facts: list[str]
    problems: list[str]


def inspect(plan: Plan) -> Inspection:
    result = Inspection([], _unknown_names(plan))
    for pattern in set(plan.configuration.patterns) - set(plan.remote_patterns):
        if not plan.matches(pattern):
            others = nearest(pattern, plan.contents(plan.settings(pattern)).stations)
            result.problems.append(f"{pattern}: no station matches; the files hold {others}")
    local = [name for name in plan.stations() if not is_remote(plan.window_settings(name).source.waveforms)]
    local = [name for name in local if not plan.generated_inputs(name)]
    for number, name in enumerate(local):
        window_settings = plan.window_settings(name)
        held = plan.contents(plan.settings(name)).stations
        if window_settings.source.receiver_functions:
            if not any(
                file_name in held
                for file_name in names_in_files(window_settings.acquire.name_in_files or name)
            ):
                result.problems.append(f"{name}: the files hold {nearest(name, held)}")
            elif number < _MOST_OPENED:
                _inspect_receiver_functions(window_settings, plan.settings(name).imported, result)
        elif name_in_files(window_settings, held) not in held:
            result.problems.append(f"{name}: {missing_from_files(window_settings)}")
        elif number < _MOST_OPENED:
            try:
                _inspect_station(window_settings, result)
            except InputError as error:
                result.problems.append(f"{name}: {error}")
    if len(local) > _MOST_OPENED:
        result.facts.append(
            f"The other {len(local) - _MOST_OPENED} stations have files; those were not opened."
        )
    account = file_account(plan.local_sources(plan.stations()), {})
    result.facts.extend(summary_lines(account.rows))
    result.facts.extend(
        f"{name}: {station_findings[0].message}" for name, station_findings in account.findings.items()
    )
    unread = (finding for findings in plan.unread_files().values() for finding in findings)
    result.facts.extend(
        dict.fromkeys(finding.message for finding in unread if not finding.code.startswith("table_"))
    )
    readings = {
        reading.name: reading for name in plan.configuration.entries for reading in plan.readings(name)
    }
    result.facts.extend(reading.in_words() for reading in readings.values())
    return result


def _inspect_receiver_functions(
    window_settings: WindowSettings, settings: Imported, result: Inspection
) -> None:
    index = ReceiverFunctionIndex(
        str(window_settings.source.receiver_functions), window_settings.cache, settings
    )
    listing = index.listing(window_settings.acquire.name_in_files or window_settings.station, refresh=False)
    kinds = Counter(
        f"{header.component} of {header.program}"
        + (f", Gaussian {header.gauss:g}" if header.gauss > 0 else "")
        for header in listing.headers
    )
    parts = [f"{count} {kind}" for kind, count in sorted(kinds.items())]
    for name, reason in list(listing.refused.items())[:1]:
        parts.append(f"{len(listing.refused)} files refused, such as {name}: {reason}")
    (result.facts if kinds else result.problems).append(f"{window_settings.station}: {'; '.join(parts)}")


def _inspect_station(window_settings: WindowSettings, result: Inspection) -> None:
    archive = local_archive(window_settings, refresh=False)
    name = window_settings.station
    text = f"{name}: {listed(f'{location}.{plain_code(code)}' for location, code in archive.codes())}"
    first, last = archive.period()
    text += f", {format_day(first)} to {format_day(last)}"
    if not is_remote(window_settings.source.events):
        events = [
            event for event in load_events(window_settings, DownloadRecord(), archive) if not event.status
        ]
        recorded = sum(first - 1500 <= event.time <= last for event in events)
        text += f", {recorded} events"
        if not recorded:
            times = [event.time for event in events if math.isfinite(event.time)]
            others = f"those of {format_day(min(times))} to {format_day(max(times))}" if times else "none"
            result.problems.append(
                f"{name}: no event falls in the files' period; between start and end there are {others}"
            )
    result.facts.append(text)
    if not is_remote(window_settings.source.inventory):
        metadata = load_metadata(
            window_settings, roots := inventory_roots(window_settings, DownloadRecord()), archive
        )
        if not SensorHistory(metadata.channels, window_settings.acquire).channels:
            result.problems.append(f"{name}: {why_not_found(window_settings, roots, metadata.channels)}")
        for finding in metadata.findings:
            (result.problems if finding.severity == "error" else result.facts).append(
                f"{name}: {finding.message}"
            )


def _unknown_names(plan: Plan) -> list[str]:
    """Under `groups` and `exclude`. A pattern that a data centre must resolve may hold any station that fits it."""
    stations, config = plan.stations(), plan.config
    named = [(f"groups.{group}", member) for group, members in config.groups.items() for member in members]
    named += [("exclude", key.partition(" ")[0]) for key in config.exclude if " " in key]

    def is_known(name: str) -> bool:
        if any(fnmatchcase(station, name) for station in stations):
            return True
        return any(is_pattern(name) or fnmatchcase(name, pattern) for pattern in plan.remote_patterns)

    return [
        f"{key}: {name} is not among the stations, which are {nearest(name, stations)}"
        for key, name in dict.fromkeys(named)
        if not is_known(name)
    ]
