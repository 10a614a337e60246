"""Receiver functions as other programs expect them."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from lithoflow import __version__
from lithoflow.earth.geometry import KM_PER_DEGREE
from lithoflow.products.netcdf import name_of, settings_of, to_seconds
from lithoflow.products.summary.row import Row

_P_LETTERS = {"zrt": "RT", "lqt": "QT", "psh": "QT"}
_S_LETTERS = {"zrt": "Z", "lqt": "L", "psh": "L"}
_GEOMETRY = {
    "stla": "station_latitude", "stlo": "station_longitude", "evla": "event_latitude", "evlo": "event_longitude",
    "evdp": "event_depth", "mag": "magnitude", "gcarc": "distance", "baz": "back_azimuth",
}  # fmt: skip


class TraceSet(NamedTuple):
    """Receiver functions of one kind, in the conventions of rf and seispy."""

    name: str
    records: xr.Dataset
    time: np.ndarray  # s
    traces: dict[str, np.ndarray]  # `(record, time)`, by the component's letter
    gauss: float


def p_traces(prf: xr.Dataset, gauss: float) -> TraceSet:
    letters = _P_LETTERS[settings_of(prf)["prf"]["rotation"]]
    chosen = prf.sel(gauss=gauss)
    traces = dict(zip(letters, (chosen["radial"].values, chosen["transverse"].values)))
    return TraceSet(f"P_gauss{gauss:g}", prf, prf["time"].values, traces, float(gauss))


def s_traces(srf: xr.Dataset) -> TraceSet:
    """Both programs flip them in time and sign."""
    settings = settings_of(srf)["srf"]
    flipped = {_S_LETTERS[settings["rotation"]]: -srf["srf"].values[:, ::-1]}
    return TraceSet("S", srf, -srf["time"].values[::-1], flipped, np.pi * np.sqrt(2) * settings["band"][1])


def rf_inclination(trace_set: TraceSet, slowness: float) -> float:
    """The parent's angle of incidence (°) in IASP91, as rf takes it. `slowness` is in s/km."""
    speed = 3.36 if trace_set.name == "S" else 5.8
    return float(np.degrees(np.arcsin(slowness * speed)))


def _sets(prf: xr.Dataset, srf: xr.Dataset) -> list[TraceSet]:
    return [*(p_traces(prf, gauss) for gauss in prf["gauss"].values), s_traces(srf)]


def _headers(records: xr.Dataset, time: np.ndarray) -> Iterator[tuple[str, str, float, dict[str, Any]]]:
    """Per record: a file name's stem, the phase, the slowness, and SAC headers with time zero at the onset."""
    from obspy import UTCDateTime

    network, station = name_of(records).split(".")
    geometry = {header: records[name].values for header, name in _GEOMETRY.items()}
    origins = to_seconds(records["origin_time"])
    onsets = to_seconds(records["onset"])
    taken: dict[tuple[str, str], int] = {}
    for index, (phase, slowness) in enumerate(
        zip(records["phase"].values.tolist(), records["slowness"].values)
    ):
        onset = UTCDateTime(round(onsets[index], 3))
        clock = (onset.year, onset.julday, onset.hour, onset.minute, onset.second, onset.microsecond // 1000)
        numbers = {header: values[index] for header, values in geometry.items()}
        numbers["stel"] = records.attrs["station_elevation"]
        headers: dict[str, Any] = {key: float(value) for key, value in numbers.items() if np.isfinite(value)}
        headers |= dict(zip(("nzyear", "nzjday", "nzhour", "nzmin", "nzsec", "nzmsec"), clock))
        headers |= {"knetwk": network, "kstnm": station[:8], "b": time[0], "delta": time[1] - time[0]}
        headers |= {"a": 0.0, "o": origins[index] - onsets[index], "lcalda": False}
        # Named by origin time: an event id is the catalogue's text and must not become a path.
        stem = UTCDateTime(origins[index]).strftime("%Y.%j.%H.%M.%S")
        taken[stem, phase] = repeat = taken.get((stem, phase), 0) + 1
        yield stem if repeat == 1 else f"{stem}.{repeat}", phase, float(slowness), headers


def _write_sac(path: Path, trace: np.ndarray, headers: dict[str, Any]) -> None:
    from obspy.io.sac import SACTrace

    path.parent.mkdir(parents=True, exist_ok=True)
    SACTrace(data=np.ascontiguousarray(trace, np.float32), **headers).write(str(path))


def export_rf(prf: xr.Dataset, srf: xr.Dataset, folder: Path) -> None:
    """SAC for `rf.read_rf`: onset in `a`, slowness in s/° in `user1`, type and phase in `kuser0` and `kuser1`."""
    for trace_set in _sets(prf, srf):
        name, records, time, traces, _ = trace_set
        for index, (stem, phase, slowness, headers) in enumerate(_headers(records, time)):
            rf_headers = {"kuser0": "rf", "kuser1": phase, "user1": slowness * KM_PER_DEGREE}
            rf_headers["user0"] = rf_inclination(trace_set, slowness)
            for letter, rows in traces.items():
                path = folder / name / f"{stem}_{phase}_{letter}.sac"
                _write_sac(path, rows[index], headers | rf_headers | {"kcmpnm": f"BH{letter}"})


def export_seispy(prf: xr.Dataset, srf: xr.Dataset, folder: Path) -> None:
    """Folders for seispy's `RFStation`: SAC with slowness in s/km in `user0`, and the list of events."""
    for name, records, time, traces, gauss in _sets(prf, srf):
        lines = []
        for index, (stem, phase, slowness, headers) in enumerate(_headers(records, time)):
            for letter, rows in traces.items():
                seispy_headers = {
                    "user0": slowness,
                    "kuser0": "Ray Para",
                    "user1": gauss,
                    "kuser1": "G factor",
                    "kuser2": "lithoflo",  # tells our reader that pulses peak at 1, unlike seispy's own
                    "kcmpnm": letter,
                    "ka": phase,
                }
                _write_sac(
                    folder / name / f"{stem}_{phase}_{letter}.sac", rows[index], headers | seispy_headers
                )
            # Imported functions may have a back-azimuth and no event.
            numbers = [
                *(headers.get(key, np.nan) for key in ("evla", "evlo", "evdp", "gcarc", "baz")),
                slowness,
            ]
            numbers += [headers.get("mag", np.nan), gauss]
            lines.append(f"{stem} {phase} {' '.join(f'{number:.6f}' for number in numbers)}\n")
        if lines:
            (folder / name / f"{name_of(records)}finallist.dat").write_text("".join(lines))


def export_text(isotropic: xr.Dataset, folder: Path) -> None:
    """The isotropic RRF as columns of time, amplitude and standard error, a file per Gaussian."""
    for index, gauss in enumerate(isotropic["gauss"].values if isotropic["count"] else []):
        columns = [isotropic["time"], isotropic["harmonic"][index, 0], isotropic["harmonic_std"][index, 0]]
        header = (
            f"{name_of(isotropic)}: isotropic radial receiver function, lithoflow {__version__}\n"
            f"gauss {gauss:g} (a unit spike peaks at 1); mean slowness {isotropic['slowness'].item():.5f} s/km; "
            f"{isotropic['count'].item()} records\ntime_s amplitude standard_error"
        )
        np.savetxt(folder / f"isotropic_gauss{gauss:g}.txt", np.column_stack(columns), "%.6g", header=header)


def export_crust(row: Row, folder: Path) -> None:
    """Resolved dips and fast axes as lines for GMT's `plot -SV`: longitude, latitude, azimuth and size."""
    for name, is_resolved, columns in (
        ("dip", row.dip_resolved, ("moho_dip_direction", "moho_dip")),
        ("anisotropy", row.anisotropy_resolved, ("fast_axis", "split_time")),
    ):
        if is_resolved:
            names = ["longitude", "latitude", *columns]
            names += [column + end for column in columns for end in ("_lower", "_upper")]
            header = f"{row.station}, lithoflow {__version__}; degrees and s\n{' '.join(names)}"
            np.savetxt(
                folder / f"{name}.txt", [[getattr(row, column) for column in names]], "%.7g", header=header
            )
