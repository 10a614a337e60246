"""Findings on what the cutting met."""

from collections.abc import Callable, Iterable

from lithoflow.acquire.sensors.responses import gains_disagree
from lithoflow.formats.stations.station_xml import Channel
from lithoflow.formats.waveforms.archive import Archive
from lithoflow.products.findings import Findings
from lithoflow.products.reasons import USED
from lithoflow.products.tables import Record

_MENDABLE = (
    "no_depth", "no_metadata", "conflicting_metadata", "bad_response", "missing_component", "incomplete_window", "gap",
    "overlap_conflict", "bad_sampling_rate", "not_finite", "clipped",
)  # fmt: skip
_P_PHASES = ("P", "PP", "PKP")
_TOLD = (
    "corrupt_file",
    "dead_channel",
    "bad_orientation",
    "mistimed",
    "other_site",
)  # by findings of their own


def about_records(records: list[Record], archive: Archive, downloaded: bool) -> Findings:
    def having(*statuses: str) -> list[Record]:
        return [record for record in records if record.status in statuses]

    findings = Findings()
    if damaged := archive.damaged:
        # In a folder shared by stations, an unreadable file may be anybody's.
        code = archive.station.split(".")[1]
        findings.add(
            "damaged_files", count=len(damaged), path=min(damaged, key=lambda path: (code not in path, path))
        )
    elif downloaded and (corrupt := having("corrupt_file")):
        findings.add("damaged_at_source", count=len(corrupt))
    for path, name in sorted(archive.other_stations.items())[:1]:
        findings.add(
            "day_files_misnamed",
            count=len(archive.other_stations),
            path=path,
            held=name,
            station=archive.station,
        )
    if dead := having("dead_channel"):
        findings.add("dead_channel", count=len(dead), detail=dead[0].detail)
    if unusable := having("bad_event", "no_origin_time", "conflicting_headers"):
        findings.add(
            "unreadable_events",
            count=len({record.event_id for record in unusable}),
            detail=unusable[0].detail,
        )
    if unoriented := having("bad_orientation"):
        findings.add("bad_orientation", count=len(unoriented), detail=unoriented[0].detail)
    return findings


def about_losses(records: list[Record], was_recorded: Callable[[str], bool]) -> Findings:
    """A cause that the user could mend, and that takes over a quarter of the P records, or of the others."""
    recorded = [
        record
        for record in records
        if record.status in (USED, *_MENDABLE, *_TOLD)
        and (record.status not in ("no_metadata", "no_depth") or was_recorded(record.event_id))
    ]
    findings = Findings()
    reported = set()
    of_p = [record for record in recorded if record.phase in _P_PHASES]
    of_s = [record for record in recorded if record.phase not in _P_PHASES]
    for kind, wave_windows in (("P", of_p), ("S and PmP", of_s)):
        # Files that were cut for P end within a few S windows, which is no loss.
        least = max(len(wave_windows) / 4, len(of_p) / 4, 1)
        for status in _MENDABLE:
            lost = [record for record in wave_windows if record.status == status]
            if len(lost) > least and status not in reported:
                reported.add(status)
                count = len(lost)
                detail = lost[0].detail
                findings.add_loss(
                    "records_lost",
                    status=status,
                    count=count,
                    total=len(wave_windows),
                    kind=kind,
                    detail=detail,
                )
    return findings


def about_gains(sensors: Iterable[list[Channel]]) -> Findings:
    findings = Findings()
    if doubtful := next(filter(gains_disagree, sensors), None):
        findings.add("gains_contradict", codes=", ".join(channel.code for channel in doubtful))
    return findings
