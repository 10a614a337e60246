"""Requesting windows many at a time, and keeping what arrives."""

import logging
import math
import time
from collections import defaultdict, deque
from datetime import timedelta

from lithoflow.errors import AccessDenied, RequestTooLarge, ServiceError
from lithoflow.formats import miniseed
from lithoflow.formats.segments import band_of
from lithoflow.services.cache import Line, WaveformStore, write_progress
from lithoflow.services.fdsn import Dataselect
from lithoflow.services.intervals import Interval, Intervals

_OUTAGE = 4  # failed requests in a row after which the service is left alone
_SETTLING = 7 * 86400  # s; younger data may still be on their way to the archive
_REPORT_EVERY = 10.0  # s
log = logging.getLogger(__name__)


def _coverage(station: str, content: bytes, lines: list[Line]) -> dict[Line, tuple[bool, float]]:
    """For each line: whether three components cover it, and how many seconds of data it has."""
    spans: dict[tuple[str, str], list[Interval]] = defaultdict(list)
    for entry in miniseed.scan(content)[0]:
        if entry.station == station:
            spans[entry.location, entry.code].append((entry.start, entry.end))
    channels = {key: Intervals(found, slack=0.31) for key, found in spans.items()}
    result = {}
    for line in lines:
        start, end = line[2] + 0.5, line[3] - 0.5
        own = [
            covered for (location, code), covered in channels.items() if (location, band_of(code)) == line[:2]
        ]
        lacking = [sum(high - low for low, high in covered.missing(start, end)) for covered in own]
        result[line] = (lacking.count(0) >= 3, round(sum(end - start - gap for gap in lacking), 1))
    return result


class Transfer:
    """Fetches lines into the store, halving a request that fails."""

    def __init__(self, station: str, store: WaveformStore, service: Dataselect, lines: list[Line]) -> None:
        self.station, self.store, self.service = station, store, service
        size = service.web.settings.windows_per_request
        self.queue = deque(lines[start : start + size] for start in range(0, len(lines), size))
        self.total, self.done = len(lines), 0
        self.seen: dict[Line, float] = {}
        self.began = time.monotonic()
        self.reported = -math.inf

    def run(self) -> ServiceError | None:
        """Work through the queue; return the failure that left lines unfetched, if any."""
        failure, in_a_row = None, 0
        while self.queue:
            lines = self.queue.popleft()
            try:
                self._request(lines, retries=1 if in_a_row else None)
                in_a_row = 0
            except ServiceError as error:
                in_a_row += not isinstance(error, RequestTooLarge) or len(lines) == 1
                if in_a_row >= _OUTAGE + isinstance(error, AccessDenied) * _OUTAGE:
                    raise
                # Halving also isolates a single window that the service cannot or may not deliver.
                if len(lines) > 1:
                    self.queue += [lines[: len(lines) // 2], lines[len(lines) // 2 :]]
                else:
                    failure = error
            self._report()
        return failure

    def _request(self, lines: list[Line], retries: int | None) -> None:
        reply = self.service.fetch(self.station, lines, retries)
        content = reply.content if reply else b""
        coverage = _coverage(self.station, content, lines)
        answered, again = [], []
        for line, (complete, seconds) in coverage.items():
            # A reply of unstated length may have broken off between records: a shortfall must repeat.
            if complete or reply is None or reply.whole or self.seen.get(line) == seconds:
                if complete or line[3] < time.time() - _SETTLING:
                    answered.append(line)
            else:
                again.append(line)
        stalled = again and all(seconds <= self.seen.get(line, -1) for line, (_, seconds) in coverage.items())
        self.seen |= {line: max(coverage[line][1], self.seen.get(line, 0)) for line in again}
        self.store.add(lines, content, answered, [line for line in lines if coverage[line][0]])
        self.done += len(lines) - len(again)
        if stalled and len(again) == len(lines):
            raise ServiceError(f"{self.service.url}: replies keep breaking off")
        if again:
            self.queue.append(again)

    def _report(self) -> None:
        now = time.monotonic()
        if self.done and (now - self.reported > _REPORT_EVERY or not self.queue):
            left = timedelta(seconds=round((now - self.began) * (self.total - self.done) / self.done))
            text = f"{self.done} of {self.total} windows, about {left} left"
            write_progress(self.service.web.settings.cache, self.station, text)
            log.warning("%s: %s", self.station, text)
            self.reported = now
