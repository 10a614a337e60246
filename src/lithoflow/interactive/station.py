"""One station, whose products are computed when they are first read."""

from contextlib import closing
from dataclasses import asdict
from pathlib import Path
from typing import Any, Self

import pandas as pd
import xarray as xr
from obspy import Catalog, Inventory, Stream
from threadpoolctl import threadpool_limits

from lithoflow.acquire.in_memory import Inputs, cut_windows, open_inputs
from lithoflow.errors import InputError
from lithoflow.files import PathLike
from lithoflow.interactive import display
from lithoflow.interactive.arguments import changed_settings, copy_inputs
from lithoflow.interactive.progress import with_progress
from lithoflow.interactive.steps import STEPS
from lithoflow.interactive.stored import read_product, read_station
from lithoflow.interactive.streams import as_stream
from lithoflow.products.exports import p_traces, s_traces
from lithoflow.products.findings import Finding
from lithoflow.products.tables import RECORD_COLUMNS
from lithoflow.settings.config import StationSettings
from lithoflow.settings.dependencies import ACQUIRED, in_order, needs_of_steps, unchanged_steps


class Station:
    """One seismic station and its receiver functions.

    Make one with `from_obspy`, `from_receiver_functions` or `open`. Each product is an `xarray.Dataset`, the same
    as the workflow writes. It is computed when you first read it, and then kept. No file is written.

    Attributes
    ----------
    name : str
        The station, as `NET.STA`.
    settings
        All its settings, by section, as in `station.settings.hk.vp`. Use `replace` to change them.
    show_progress : bool
        Whether work of more than two seconds shows a progress bar.

    Examples
    --------
    >>> import lithoflow
    >>> station = lithoflow.Station.from_obspy(*lithoflow.example_data())
    >>> round(station.orientation.misorientation.item())
    25
    >>> station.prf.radial.sel(gauss=2.5, event_id="test0003").dims
    ('time',)
    """

    show_progress = True

    def __init__(self, name: str, settings: StationSettings, inputs: Inputs | None = None) -> None:
        self.name = name
        self._settings = settings
        self._inputs = inputs  # None for a station of a finished run
        self._results: dict[str, Any] = {}  # of the steps that have run
        self._work_files: dict[str, Path] = {}  # results that a finished run has stored

    @classmethod
    def from_obspy(
        cls,
        stream: Stream,
        inventory: Inventory | None = None,
        events: Catalog | None = None,
        *,
        station: str | None = None,
        **sections: Any,
    ) -> Self:
        """Make a station from ObsPy's objects. They are copied, and never changed.

        Parameters
        ----------
        stream
            Three-component recordings, in counts or physical units, cut by event or continuous. Gaps may be masked.
            Traces that are marked as finished receiver functions are taken as by `from_receiver_functions`.
        inventory
            The station's place, azimuths and responses. Not needed if SAC headers hold the place.
        events
            The earthquakes. Not needed if SAC headers hold them.
        station
            The station as `NET.STA`, if the stream holds several.
        **sections
            Settings as in the configuration file. Each section is a dict, as in `hk={"vp": 6.2}`, or an object
            from `lithoflow.settings`. `start`, `end`, `seed` and `exclude` take their values directly.

        Returns
        -------
        Station
            With nothing computed yet.

        Raises
        ------
        lithoflow.errors.InputError
            If an argument or a setting cannot be used. A bad record is no error: `records` gives its reason.

        Examples
        --------
        >>> import lithoflow
        >>> stream, inventory, events = lithoflow.example_data()
        >>> station = lithoflow.Station.from_obspy(stream, inventory, events, prf={"gauss": [2.0]})
        >>> station.prf.radial.shape
        (1, 48, 1201)
        """
        settings = changed_settings(StationSettings(), sections, "Station.from_obspy")
        return cls._from_inputs(copy_inputs(stream, inventory, events, station, settings), settings)

    @classmethod
    def from_receiver_functions(
        cls,
        stream: Stream,
        inventory: Inventory | None = None,
        *,
        station: str | None = None,
        **sections: Any,
    ) -> Self:
        """Make a station from finished P or S receiver functions. They get the checks of docs/imported.md.

        Parameters
        ----------
        stream
            The traces, with the SAC headers of a known program, or with rf's stats: `type="rf"`, `phase`, `onset`,
            `slowness` (s/°) and `back_azimuth` (°).
        inventory
            The station's place, if the traces lack it.
        station
            The station as `NET.STA`, if the stream holds several.
        **sections
            Settings, as for `from_obspy`. The section `imported` says what the headers do not.

        Returns
        -------
        Station
            It has no orientation and no PmP picks.
        """
        settings = changed_settings(StationSettings(), sections, "Station.from_receiver_functions")
        return cls._from_inputs(copy_inputs(stream, inventory, None, station, settings, True), settings)

    @classmethod
    def _from_inputs(cls, inputs: Inputs, settings: StationSettings) -> Self:
        open_inputs(inputs, settings)  # so that a wrong argument is told at once
        return cls(inputs.station, settings, inputs)

    @classmethod
    def open(cls, folder: PathLike, station: str | None = None) -> Self:
        """Open a station of a finished run, of this release or an earlier one.

        Parameters
        ----------
        folder
            The station's folder, such as `results/stations/IU.ANMO`, or the folder of the run.
        station
            The station as `NET.STA`, if the folder holds several.

        Returns
        -------
        Station
            With the run's products and settings. What the run did not make is computed from its windows in `work/`.
        """
        stored = read_station(folder, station)
        opened = cls(stored.name, stored.settings)
        opened._results, opened._work_files = stored.results, stored.work_files
        return opened

    def replace(self, **sections: Any) -> Self:
        """Make the same station with other settings. This one stays as it is.

        Parameters
        ----------
        **sections
            Settings, as for `from_obspy`. A dict changes only its own keys, and a settings object the whole section.

        Returns
        -------
        Station
            It shares every product that the change does not touch.

        Examples
        --------
        >>> import lithoflow
        >>> station = lithoflow.Station.from_obspy(*lithoflow.example_data())
        >>> prf = station.prf
        >>> station.replace(hk={"vp": 6.5}).prf is prf
        True
        """
        settings = changed_settings(self._settings, sections, "Station.replace")
        is_imported = bool(self._inputs.receiver_functions) if self._inputs else self._has_no_waveforms()
        unchanged = unchanged_steps(self._settings, settings, self.name, is_imported)
        if self._inputs is None and not unchanged.issuperset(ACQUIRED):
            raise InputError(
                "Station.replace: this change needs other windows, and a finished run does not keep the recordings: "
                "make it in the configuration and run the workflow, or use Station.from_obspy."
            )
        if "summary" in unchanged:
            unchanged.add("findings")
        changed = type(self)(self.name, settings, self._inputs)
        changed.show_progress = self.show_progress
        changed._results = {name: result for name, result in self._results.items() if name in unchanged}
        changed._work_files = {name: path for name, path in self._work_files.items() if name in unchanged}
        return changed

    def _has_no_waveforms(self) -> bool:
        return "scale_known" in self._results.get("prf", xr.Dataset()).attrs

    @property
    def settings(self) -> StationSettings:
        """All settings, by section."""
        return self._settings

    @property
    def orientation(self) -> xr.Dataset:
        """The sensor's `misorientation` (°, clockwise) in each epoch (Kim & Rhie)."""
        return self._result("orientation")

    @property
    def prf(self) -> xr.Dataset:
        """The `radial` and `transverse` P receiver functions, corrected for the misorientation."""
        return self._result("prf")

    @property
    def isotropic(self) -> xr.Dataset:
        """The `isotropic` radial receiver function, and the other harmonic terms (Kim & Rhie)."""
        return self._result("isotropic")

    @property
    def prf_stack(self) -> xr.Dataset:
        """The P receiver functions stacked after moveout and in depth, with P410s and P660s."""
        return self._result("prf_stack")

    @property
    def directional(self) -> xr.Dataset:
        """The Moho's dip, and the crust's anisotropy."""
        return self._result("directional")

    @property
    def srf(self) -> xr.Dataset:
        """The S receiver functions, each with its `lqr` and `amp` (Shen et al. 2019)."""
        return self._result("srf")

    @property
    def srf_stack(self) -> xr.Dataset:
        """The screened stacks of S receiver functions, with their bands and picks (Shen et al. 2019)."""
        return self._result("srf_stack")

    @property
    def hk(self) -> xr.Dataset:
        """The H-κ stack (Zhu & Kanamori 2000). Its verdict waits for the inversion, unless that is turned off."""
        return self._result("hk")

    @property
    def pmp(self) -> xr.Dataset:
        """The PmP times (Zhu & Liu 2020). By default they are picked over the inverted crust."""
        return self._result("pmp")

    @property
    def crust(self) -> xr.Dataset:
        """The Moho's depth (km), Vp (km/s) and Vp/Vs, from H-κ and PmP together."""
        return self._result("crust")

    @property
    def inversion(self) -> xr.Dataset:
        """The Bayesian inversion for the crust and the lid (Kim & Rhie). It takes some seconds."""
        return self._result("inversion")

    @property
    def records(self) -> pd.DataFrame:
        """A row for each event and phase: its `status` is `used`, or the reason why not. As in records.csv."""
        return pd.DataFrame(self._result("records"), columns=list(RECORD_COLUMNS))

    @property
    def findings(self) -> pd.DataFrame:
        """A row for each note, caution and error, with its remedy. Reading it computes every product."""
        findings = (
            self._results["findings"] if "findings" in self._results else self._result("summary").findings
        )
        return pd.DataFrame(findings, columns=list(Finding._fields))

    @property
    def summary(self) -> pd.Series:
        """The station's row of summary.csv, without what neighbours add. Reading it computes every product."""
        columns = asdict(self._result("summary").row)
        return pd.Series({name: value for name, value in columns.items() if not name.startswith("network_")})

    def to_stream(self, phase: str = "P", gauss: float | None = None) -> Stream:
        """Give the receiver functions as ObsPy traces. `rf.RFStream(traces)` can plot, move out and stack them.

        Parameters
        ----------
        phase
            `P` for the radial and transverse P receiver functions, or `S` for those of S, SKS and ScS. As in rf, the
            S ones are flipped in time and sign, so that the Moho is positive and follows the onset.
        gauss
            For `P`: one of the Gaussian widths in `prf.gauss`. By default the last.

        Returns
        -------
        obspy.Stream
            Copies. Their stats hold `onset`, `slowness` (s/°), `back_azimuth` (°), `distance` (°), the event and
            the station as rf names them, and our `snr`, `lqr` and `amp`. `phase` is `P` or `S`, and
            `parent_phase` tells PP, SKS and the others.

        Examples
        --------
        >>> import lithoflow
        >>> traces = lithoflow.Station.from_obspy(*lithoflow.example_data()).to_stream("P")
        >>> traces[0].id, traces[0].stats.onset - traces[0].stats.starttime
        ('SY.TEST..BHR', 30.0)
        """
        if str(phase).upper() == "S":
            return as_stream(s_traces(self.srf))
        if str(phase).upper() != "P":
            raise InputError(f"phase must be 'P' or 'S', not {phase!r}.")
        widths = self.prf["gauss"].values.tolist()
        if gauss is not None and gauss not in widths:
            raise InputError(
                f"gauss must be one of {widths}: for another, use replace(prf={{'gauss': [{gauss}]}})."
            )
        return as_stream(p_traces(self.prf, widths[-1] if gauss is None else gauss))

    def _result(self, name: str) -> Any:
        """Run a step, after those that it needs."""
        if name in self._results:
            return self._results[name]
        needs = {
            step: need
            for step, need in needs_of_steps(self._settings).items()
            if step not in self._work_files
        }
        waiting = in_order([name], needs, self._results)
        titles = {step: STEPS[step].title if step in STEPS else "cutting windows" for step in waiting}
        # One thread, as in the workflow: more would round differently, and save no time.
        with threadpool_limits(1), closing(with_progress(self.name, titles, self.show_progress)) as each_step:
            for step in each_step:
                if step in self._work_files:
                    self._results[step] = read_product(self._work_files[step])
                elif step in STEPS:
                    results = {earlier: self._results[earlier] for earlier in needs[step].steps}
                    self._results[step] = STEPS[step].compute(self._settings, results)
                elif step not in self._results:
                    self._cut_windows()
        return self._results[name]

    def _cut_windows(self) -> None:
        if self._inputs is None:
            raise InputError(
                f"folder: this needs the windows of {self.name}, and the run's work/ no longer has them: "
                "run the workflow again with `--forcerun acquire`."
            )
        acquired = cut_windows(self._inputs, self._settings)
        results: dict[str, Any] = {
            f"windows_{family}": windows for family, windows in acquired.windows.items()
        }
        self._results = results | {"candidates": acquired.candidates, "state": acquired.state} | self._results

    def __repr__(self) -> str:
        return display.as_text(self.name, display.summary_rows(self._results))

    def _repr_html_(self) -> str:
        return display.as_html(self.name, display.summary_rows(self._results))
