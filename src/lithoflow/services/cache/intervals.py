"""Sets of stretches of time."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator

Interval = tuple[float, float]


class Intervals:
    """Disjoint intervals in order; those no more than `slack` apart are joined."""

    def __init__(self, intervals: Iterable[Interval] = (), slack: float = 0.0) -> None:
        self._starts: list[float] = []
        self._ends: list[float] = []
        self._slack = slack
        for start, end in sorted(intervals):
            self.add(start, end)

    def __iter__(self) -> Iterator[Interval]:
        return zip(self._starts, self._ends)

    def add(self, start: float, end: float) -> None:
        first = bisect_left(self._ends, start - self._slack)
        last = bisect_right(self._starts, end + self._slack)
        self._starts[first:last] = [min([start, *self._starts[first:last]])]
        self._ends[first:last] = [max([end, *self._ends[first:last]])]

    def missing(self, start: float, end: float) -> list[Interval]:
        """The parts of an interval that the set does not cover."""
        first = bisect_right(self._ends, start)
        last = bisect_left(self._starts, end)
        gaps = zip([start, *self._ends[first:last]], [*self._starts[first:last], end])
        return [(low, high) for low, high in gaps if low < high]

    def covers(self, start: float, end: float) -> bool:
        return not self.missing(start, end)
