"""Requesting windows many at a time, and keeping what arrives."""

import logging
import math
import time
from datetime import timedelta
from itertools import takewhile

from lithoflow.errors import AccessDenied, Paused, RequestTooLarge, ServiceError, SignInFailed
from lithoflow.services.cache.coverage import Coverage, coverage
from lithoflow.services.cache.waveforms import (
    Line,
    Outcome,
    WaveformStore,
    read_request_size,
    write_progress,
    write_request_size,
)
from lithoflow.services.dataselect import Dataselect, WaveformReply

_SETTLING = 7 * 86400  # s; younger data may still be on their way to the archive
_SAMPLED = 4  # of many windows in doubt, one in so many is asked for again
_REPORT_EVERY = 10.0  # s
log = logging.getLogger(__name__)


class _Outage(Exception):
    """Even single windows fail, so the service is left alone."""


def _has_settled(line: Line) -> bool:
    return line[3] < time.time() - _SETTLING


class Transfer:
    """Fetches lines into the store, in their order. Each of `services` is asked for what the earlier ones lack."""

    def __init__(
        self, station: str, store: WaveformStore, services: list[Dataselect], lines: list[Line]
    ) -> None:
        self.station, self.store, self.services = station, store, services
        self.settings = services[0].web.settings
        self.size = read_request_size(self.settings.cache, services[0].url, self.settings.windows_per_request)
        self.pending = dict.fromkeys(lines)
        self.total = len(lines)
        self.seen: dict[Line, float] = {}  # the most seconds that a doubtful reply had
        self.unproven: dict[
            Line, float
        ] = {}  # the seconds that a line had in a reply that may have ended early
        self.doubts: list[list[Line]] = []  # such lines that wait to be asked for again, by reply
        self.disproved: set[Line] = set()  # those that then had more
        self.failure: ServiceError | None = None
        self.failures_in_a_row, self.delivered = 0, False
        self.began = time.monotonic()
        self.reported = -math.inf

    def run(self) -> ServiceError | None:
        """Return the failure that left lines unfetched, if any."""
        try:
            self._fetch_all(list(self.pending))
            while self.doubts:
                self._ask_once_more()
        except Paused as error:  # smaller requests would only be more of them
            self.failure = error
        except _Outage:
            pass
        return self.failure if self.pending else None

    def _ask_once_more(self) -> None:
        """All in one request if they fit. Otherwise a sample speaks for each reply, or true gaps would cost double."""
        doubts = [[line for line in doubt if line in self.pending] for doubt in self.doubts]
        self.doubts = []
        samples = doubts if sum(map(len, doubts)) <= self.size else [doubt[::_SAMPLED] for doubt in doubts]
        time.sleep(self.settings.backoff)
        self._fetch_all(list(dict.fromkeys(line for sample in samples for line in sample)))
        for doubt, sample in zip(doubts, samples):
            rest = [line for line in doubt if line in self.pending and line not in sample]
            if any(line in self.pending or line in self.disproved for line in sample):
                self._fetch_all(rest)
            elif rest:
                for line in rest:
                    del self.pending[line]
                self.store.add(rest, b"", Outcome(list(filter(_has_settled, rest)), [], []))
        self._report()

    def _fetch_all(self, lines: list[Line]) -> bool:
        """Whether every request succeeded at once."""
        smooth, start = True, 0
        while start < len(lines):
            batch = lines[start : start + self.size]
            start += len(batch)
            smooth &= self._fetch([line for line in batch if line in self.pending])
        return smooth

    def _fetch(self, lines: list[Line]) -> bool:
        """Halving finds the size that a gateway allows, and isolates a window that cannot be had."""
        if not lines or self._attempt(lines, 1 if self.failures_in_a_row else None):
            return True
        if self.failures_in_a_row >= 2:
            self._probe()
        lines = [line for line in lines if line in self.pending]
        if len(lines) > 1:
            middle = (len(lines) + 1) // 2
            if self._fetch_all(lines[:middle]) & self._fetch_all(lines[middle:]) and middle < self.size:
                self.size = middle
                write_request_size(self.settings.cache, self.services[0].url, middle)
        return False

    def _probe(self) -> None:
        """Try single windows far apart: a fault of one size or one period is no outage."""
        lines = list(self.pending)
        for line in dict.fromkeys([lines[-1], lines[len(lines) // 2], lines[3 * len(lines) // 4]]):
            if self._attempt([line], 0):
                return
        if len(lines) > 3:
            raise _Outage

    def _attempt(self, lines: list[Line], retries: int | None) -> bool:
        try:
            while lines:
                lines = self._request(lines, retries)
        except (SignInFailed, Paused):
            raise
        except ServiceError as error:
            self.failure = error
            # A service that refuses a size or a window is at work.
            is_choice = isinstance(error, RequestTooLarge | AccessDenied) and (
                len(lines) > 1 or self.delivered
            )
            self.failures_in_a_row += not is_choice
            return False
        self.failures_in_a_row = 0
        self._report()
        return True

    def _request(self, lines: list[Line], retries: int | None) -> list[Line]:
        """Keep what arrives, and return the lines whose shortfall must be seen again to be believed."""
        delivery, coverage_by_line, error = self._ask_each(lines, retries)
        outcome = Outcome([], [line for line in lines if coverage_by_line[line].complete], [])
        again = []
        doubted = self._doubted(lines, coverage_by_line) if delivery.whole and not error else []
        for line in lines:
            if line in doubted:
                continue
            if coverage_by_line[line].complete or (
                not error and self._is_final(line, coverage_by_line[line], delivery, len(lines))
            ):
                del self.pending[line]
                if coverage_by_line[line].complete or _has_settled(line):
                    outcome.answered.append(line)
                if not coverage_by_line[line].complete and (delivery.damaged or delivery.cut_off):
                    outcome.damaged.append(line)
            else:
                again.append(line)
        gained = any(coverage_by_line[line].seconds > self.seen.get(line, -1) for line in lines)
        self.seen |= {line: max(coverage_by_line[line].seconds, self.seen.get(line, 0)) for line in again}
        self.disproved.update(
            line for line in lines if coverage_by_line[line].seconds > self.unproven.get(line, math.inf)
        )
        self.unproven |= {line: coverage_by_line[line].seconds for line in doubted}
        self.doubts += [doubted] if doubted else []
        self.delivered |= bool(outcome.present)
        if delivery.content or outcome.answered:
            self.store.add(lines, delivery.content, outcome)
        if again and error:
            raise error
        if len(again) == len(lines) and not gained:
            raise ServiceError(f"{self.services[0].url}: replies keep breaking off")
        return again

    def _doubted(self, lines: list[Line], coverage_by_line: dict[Line, Coverage]) -> list[Line]:
        """A server that cannot open its archive may stop as if it were done, or answer "no data".

        So the lines after the last complete one, as asked or in time, count only when a reply brings nothing new.
        """
        if all(coverage_by_line[line].seconds <= self.unproven.get(line, -1) for line in lines):
            return []
        last_ones: set[Line] = set()
        for ordered in (lines, sorted(lines, key=lambda line: line[2])):
            last_ones.update(takewhile(lambda line: not coverage_by_line[line].complete, reversed(ordered)))
        return [line for line in lines if line in last_ones]

    def _is_final(self, line: Line, line_coverage: Coverage, delivery: WaveformReply, lines: int) -> bool:
        repeats = self.seen.get(line) == line_coverage.seconds
        if delivery.cut_off:  # it blames a window only if that was alone, and the service works otherwise
            return repeats and lines == 1 and (self.delivered or line_coverage.seconds > 0)
        return delivery.whole or repeats

    def _ask_each(
        self, lines: list[Line], retries: int | None
    ) -> tuple[WaveformReply, dict[Line, Coverage], ServiceError | None]:
        total = WaveformReply()
        lacking = lines
        error = None
        coverage_by_line = dict.fromkeys(lines, Coverage(False, 0.0))
        for service in self.services:
            try:
                answer = service.fetch(self.station, lacking, retries)
            except ServiceError as failure:
                error = failure if isinstance(failure, Paused) else error or failure
                continue
            total = WaveformReply(
                total.content + answer.content,
                total.whole and answer.whole,
                total.cut_off or answer.cut_off,
                total.damaged or answer.damaged,
            )
            coverage_by_line = coverage(self.station, total.content, lines)
            if not (lacking := [line for line in lines if not coverage_by_line[line].complete]):
                break
        return total, coverage_by_line, error

    def _report(self) -> None:
        now = time.monotonic()
        done = self.total - len(self.pending)
        if done and (now - self.reported > _REPORT_EVERY or not self.pending):
            left = timedelta(seconds=round((now - self.began) * len(self.pending) / done))
            text = f"{done} of {self.total} windows, about {left} left"
            write_progress(self.settings.cache, self.station, text)
            log.warning("%s: %s", self.station, text)
            self.reported = now
