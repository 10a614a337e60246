"""A first look at a station's P windows: where it stands, and what time it keeps."""

import numpy as np
import pandas as pd

from lithoflow.acquire.sensors.sites import Sites
from lithoflow.acquire.timing.clock import Timing, is_on_time
from lithoflow.acquire.timing.p_picks import LEAST_LEAD, Cuts, measure_lags, measure_timing, pick, slots_of
from lithoflow.acquire.windows.cutting import CutWindow, WindowCutter
from lithoflow.acquire.windows.short_files import must_cover, shorter_window
from lithoflow.errors import Rejection
from lithoflow.formats.stations.station_xml import Channel
from lithoflow.products.findings import Findings
from lithoflow.settings.windows import WindowRequest
from lithoflow.signal.arrays import Array, time_axis


class TimingCheck:
    """It leaves the channels' lags with the `cutter`.

    Parameters
    ----------
    geometry
        A row per event.
    p
        The rows that have a usable P, with its `onset`, in time order.
    request
        The settings of P.
    positions
        Where the metadata put the station, in case no P window tells.
    prober
        A cutter for times other than the windows', if the data are at hand.
    """

    def __init__(
        self,
        geometry: pd.DataFrame,
        p: pd.DataFrame,
        request: WindowRequest,
        positions: list[Channel],
        cutter: WindowCutter,
        prober: WindowCutter | None,
    ) -> None:
        self.cutter = cutter
        self.least = must_cover(request)
        self._timing_fits = False
        self.timing = Timing(np.zeros(len(geometry)), np.full(len(geometry), "", object), Findings())
        self.time = time_axis(request.window, cutter.settings.sampling_rate)
        cuts = cutter.cut(slots_of(p), self.time, self.least)
        if shorter := shorter_window(cuts, request):
            self.time = time_axis(shorter, cutter.settings.sampling_rate)
            cuts = cutter.cut(slots_of(p), self.time, self.least)
        if cutter.settings.check_timing and len(p) and self.time[0] <= -LEAST_LEAD:
            cuts = self._realigned(geometry, p, cuts, prober)
        elif guessed := geometry["guessed"].sum():
            self.timing.findings.add("origin_unchecked", count=guessed)
        recorded = [cut.directions.site for cut in cuts if isinstance(cut, CutWindow)]
        self.sites = Sites(recorded or positions, cutter.settings.max_site_distance)
        self.rate = float(
            np.mean([cut.rate for cut in cuts if isinstance(cut, CutWindow)] or 0)
        )  # Hz, as recorded
        self._p_cuts = dict(zip(p.index, cuts))

    def _realigned(
        self, geometry: pd.DataFrame, p: pd.DataFrame, cuts: Cuts, prober: WindowCutter | None
    ) -> Cuts:
        delay, rise = pick(cuts, self.time)
        tried = np.array([isinstance(cut, CutWindow) for cut in cuts])
        self.timing = measure_timing(geometry, p, delay, tried, prober)
        slots = slots_of(p, self.timing.offset[p.index])
        if self.timing.offset.any():
            cuts = self.cutter.cut(slots, self.time, self.least)
            delay, rise = pick(cuts, self.time)
        self._timing_fits = is_on_time(delay).sum() > 0.5 * np.isfinite(delay).sum()
        self.cutter.lags, findings = measure_lags(cuts, rise * is_on_time(delay), self.time)
        self.timing.findings.extend(findings)
        return self.cutter.cut(slots, self.time, self.least) if self.cutter.lags else cuts

    def cut(
        self,
        table: pd.DataFrame,
        time: Array,
        least: tuple[float, float] | None = None,
        cutter: WindowCutter | None = None,
    ) -> Cuts:
        """The windows of some rows of the geometry, each with its `phase` and `onset`."""
        is_known = (table["phase"] == "P") & table.index.isin(self._p_cuts) & np.array_equal(time, self.time)
        rest = table[~is_known]
        fresh = iter((cutter or self.cutter).cut(slots_of(rest, self.timing.offset[rest.index]), time, least))
        cuts = [self._p_cuts.pop(row) if known else next(fresh) for row, known in zip(table.index, is_known)]
        return [
            self._checked_window(*arguments) for arguments in zip(cuts, table.index, table["origin_time"])
        ]

    def _checked_window(
        self, cut: CutWindow | Rejection, row: int, origin_time: float
    ) -> CutWindow | Rejection:
        if isinstance(cut, Rejection):
            return cut
        if refusal := self.timing.refusal[row]:
            return Rejection("mistimed", refusal)
        if not self.sites.holds(cut.directions.site):
            return Rejection("other_site", self.sites.leave_out(cut.directions.site, origin_time))
        return cut

    def findings(self) -> Findings:
        sensors = (setup.channels for setup in self.cutter.setups.values())
        return Findings(self.timing.findings + self.sites.findings(sensors, self._timing_fits))
