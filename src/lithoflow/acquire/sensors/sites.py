"""Where a station stands. A code may have served at several places, and metadata may contradict themselves."""

from collections import Counter
from collections.abc import Iterable

from lithoflow.formats.events.event import kilometres_between
from lithoflow.formats.stations.station_xml import Channel, is_placeholder
from lithoflow.inputs.dates import format_day
from lithoflow.products.findings import Findings

_CONTRADICTION = 1.0  # km
_OTHER_LEVEL = 100.0  # m


def place_of(channel: Channel) -> tuple[float, float]:
    return channel.latitude, channel.longitude


def _level_of(channel: Channel) -> str:
    return f"{channel.elevation:.0f} {channel.depth:.0f}"


def _differ_in_level(first: Channel, other: Channel) -> bool:
    return (
        abs(first.depth - other.depth) > _OTHER_LEVEL or abs(first.elevation - other.elevation) > _OTHER_LEVEL
    )


def _in_words(place: tuple[float, float]) -> str:
    return f"{place[0]:.4g}°, {place[1]:.4g}°"


class Sites:
    """The site with most records is the station's. `limit` is the distance (km) at which another begins."""

    def __init__(self, of_records: list[Channel], limit: float | None) -> None:
        self.limit = limit or float("inf")
        counts: dict[tuple[float, float], int] = {}
        for channel in of_records:
            counts[place_of(channel)] = counts.get(place_of(channel), 0) + 1

        def support(place: tuple[float, float]) -> int:
            return sum(
                count for other, count in counts.items() if kilometres_between(place, other) <= self.limit
            )

        self._centre = max(reversed(counts), key=support, default=None)  # the later one of equals
        site_channels = [channel for channel in of_records if self.holds(channel)]
        levels = Counter(
            map(_level_of, site_channels)
        )  # so that one stray record does not set the station's depth
        self.main = max(
            site_channels, key=lambda channel: (levels[_level_of(channel)], channel.start), default=None
        )
        self._at_other_levels = sum(
            _differ_in_level(channel, self.main or channel) for channel in site_channels
        )
        self.dois = sorted({doi for channel in site_channels for doi in channel.dois})
        self._elsewhere: list[tuple[Channel, float]] = []

    def holds(self, channel: Channel) -> bool:
        return self._centre is None or kilometres_between(place_of(channel), self._centre) <= self.limit

    def leave_out(self, channel: Channel, time: float) -> str:
        """Note a record from another site, and say why it is not used."""
        self._elsewhere.append((channel, time))
        return (
            f"recorded at {_in_words(place_of(channel))}, {self._distance(channel):.0f} km from the main site"
        )

    def _distance(self, channel: Channel) -> float:
        assert self._centre
        return kilometres_between(place_of(channel), self._centre)

    def findings(self, sensors: Iterable[list[Channel]], timing_fits: bool) -> Findings:
        findings = Findings()
        if self.main is None:
            return findings
        if self._elsewhere:
            times = [time for _, time in self._elsewhere]
            findings.add(
                "several_sites",
                place=_in_words(place_of(self.main)),
                count=len(set(times)),
                first=format_day(min(times)),
                last=format_day(max(times)),
                distance=max(self._distance(channel) for channel, _ in self._elsewhere),
            )
        if self._at_other_levels:
            findings.add("levels_differ", count=self._at_other_levels)
        if is_placeholder(*place_of(self.main)):
            findings.add(
                "odd_coordinates" if timing_fits else "placeholder_coordinates",
                place=_in_words(place_of(self.main)),
            )
        for channels in (channels for channels in sensors if self.holds(channels[0])):
            used = place_of(channels[0])
            others = [*map(place_of, channels[1:]), channels[0].station_place]
            for other in others:
                if not is_placeholder(*other) and kilometres_between(used, other) > _CONTRADICTION:
                    findings.add("coordinates_disagree", used=_in_words(used), other=_in_words(other))
                    return findings
        return findings
