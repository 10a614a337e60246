"""Travel times and slowness from a table built with TauP.

Run `python -m lithoflow.earth.travel_times` to rebuild the IASP91 table that ships with the package.
"""

import contextlib
import functools
import io
import tempfile
from pathlib import Path
from typing import IO, Any, NamedTuple

import numpy as np

from lithoflow.earth.geometry import RADIUS
from lithoflow.errors import InputError
from lithoflow.files import PathLike, code_digest, digest, write_bytes
from lithoflow.inputs.model_files import NAMED_MODELS, read_model_rows
from lithoflow.signal.arrays import Array

MAX_DEPTH = 800.0  # km
_STEP = 0.25  # degrees
_DISTANCES = np.arange(0, 180 + _STEP, _STEP)
_PHASES = {name: [name] for name in ("P", "PP", "S", "SKS", "ScS", "SKKS", "SS", "SP", "PPPP")}
_PHASES["PKP"] = ["PKIKP", "PKP"]
# A second branch this soon after the first, and this different in slowness, spoils the parent.
_RIVAL_SECONDS, _RIVAL_SLOWNESS = 10.0, 0.003
_SHIPPED = Path(__file__).with_name("iasp91.npz")


class Arrival(NamedTuple):
    """The first arrival of a phase for each event; NaN where there is none."""

    time: Array  # s
    slowness: Array  # s/km
    triplicated: Array


class TravelTimes:
    """Interpolates a table over source depth (km) and distance (°)."""

    def __init__(self, path: PathLike | IO[bytes] = _SHIPPED) -> None:
        with np.load(path, allow_pickle=False) as file:
            self._table = dict(file)

    def arrival(self, phase: str, depth: Array, distance: Array) -> Arrival:
        depths = self._table["depth"]
        known = (depth >= 0) & (depth <= MAX_DEPTH) & (distance >= 0) & (distance <= 180)
        depth = np.where(known, depth, 0)
        distance = np.where(known, distance, 0)
        row = np.clip(np.searchsorted(depths, depth) - 1, 0, len(depths) - 2)
        column = np.minimum((distance / _STEP).astype(int), len(_DISTANCES) - 2)
        down = (depth - depths[row]) / (depths[row + 1] - depths[row])
        out = distance / _STEP - column
        corners = (row + np.array([[0], [0], [1], [1]]), column + np.array([[0], [1], [0], [1]]))
        weights = np.array([(1 - down) * (1 - out), (1 - down) * out, down * (1 - out), down * out])
        weights = np.where(known, weights, np.nan)
        time, slowness = (self._table[f"{phase}_{name}"][corners] for name in ("time", "slowness"))
        # Whole milliseconds and 1e-6 s/km compress well; zero marks a missing phase.
        weights = np.where(time > 0, weights, np.nan)
        return Arrival(
            (weights * time).sum(axis=0) * 1e-3,
            (weights * slowness).sum(axis=0) * 1e-6,
            self._table[f"{phase}_triplicated"][corners].any(axis=0),
        )

    def slowness_gradient(self, phase: str, depth: Array, distance: Array) -> Array:
        """Change of slowness (s/km per degree), mostly over the nearer rays that conversions take."""
        nearer, here, further = (self.arrival(phase, depth, distance + shift) for shift in (-4.0, 0.0, 1.0))
        total = np.zeros(len(depth))
        width = np.zeros(len(depth))
        for other, shift in ((nearer, -4.0), (further, 1.0)):
            usable = np.isfinite(other.slowness) & ~other.triplicated
            total += np.where(usable, (other.slowness - here.slowness) * np.sign(shift), 0)
            width += usable * abs(shift)
        return total / np.maximum(width, 1)

    def source_velocities(self, depth: Array) -> tuple[Array, Array]:
        """Vp and Vs (km/s) at the sources."""
        row = np.clip(np.searchsorted(self._table["depth"], depth, "right") - 1, 0, None)
        return self._table["vp"][row], self._table["vs"][row]


@functools.cache
def _shipped() -> TravelTimes:
    return TravelTimes()


def travel_times(model: str, cache: PathLike) -> TravelTimes:
    """The table of a model, built into the cache folder on first use. With no folder it stays in memory."""
    if model.lower() == "iasp91":
        return _shipped()
    name = digest([read_model_rows(model).rows, code_digest("earth/travel_times.py")])
    if not cache:
        return _in_memory(model, name)
    path = Path(cache) / "travel_times" / f"{name}.npz"
    if not path.exists():
        build_table(model, path)
    return TravelTimes(path)


@functools.cache
def _in_memory(model: str, _digest: str) -> TravelTimes:
    return TravelTimes(io.BytesIO(_packed_table(model)))


def build_table(model: str, path: PathLike) -> None:
    write_bytes(path, _packed_table(model))


def _packed_table(model: str) -> bytes:
    from obspy.taup.seismic_phase import SeismicPhase

    taup = _taup_model(model)
    velocities = taup.s_mod.v_mod
    depths = np.union1d(np.arange(0, MAX_DEPTH + 1, 40), velocities.get_discontinuity_depths())
    depths = depths[depths <= MAX_DEPTH]
    rows: dict[str, list[Array]] = {}
    for depth in depths:
        corrected = taup.depth_correct(depth)
        for phase, names in _PHASES.items():
            columns = _first_arrivals([SeismicPhase(name, corrected) for name in names])
            for name, column in zip(("time", "slowness", "triplicated"), columns):
                rows.setdefault(f"{phase}_{name}", []).append(column)
    table: dict[str, Any] = {name: np.array(values) for name, values in rows.items()}
    table |= {"depth": depths} | {f"v{wave}": velocities.evaluate_below(depths, wave) for wave in "ps"}
    packed = io.BytesIO()
    np.savez_compressed(packed, **table)
    return packed.getvalue()


def _taup_model(model: str) -> Any:
    from obspy.taup import TauPyModel
    from obspy.taup.taup_create import build_taup_model

    if model.lower() in NAMED_MODELS:
        return TauPyModel(model.lower()).model
    with tempfile.TemporaryDirectory() as folder, contextlib.redirect_stdout(io.StringIO()):
        # Written anew, since TauP reads only plain ASCII.
        clean = Path(folder) / "model.tvel"
        np.savetxt(clean, read_model_rows(model).rows, header="P\nS")
        try:
            build_taup_model(str(clean), folder, verbose=False)
            return TauPyModel(str(clean.with_suffix(".npz"))).model
        except Exception as error:  # TauP has no common error type
            raise InputError(f"{model}: TauP cannot use this model ({error}): check its layers.") from None


def _first_arrivals(phases: list[Any]) -> tuple[Array, Array, Array]:
    """Interpolate TauP's rays onto the distances. Their slowness is the slope, so a cubic fits each step."""
    ends = [
        np.concatenate([np.column_stack([values[:-1], values[1:]]) for values in series])
        for series in zip(*((phase.dist, phase.time, phase.ray_param) for phase in phases))
    ]
    # Two rays of one slowness bound a shadow zone.
    real = (ends[0][:, 0] != ends[0][:, 1]) & (ends[2][:, 0] != ends[2][:, 1])
    if not real.any():
        return np.zeros(len(_DISTANCES), np.int32), np.zeros(len(_DISTANCES), np.int32), _DISTANCES < 0
    (near, far), (early, _), (first, last) = (values[real].T[..., None] for values in ends)
    share = (np.radians(_DISTANCES) - near) / (far - near)
    slowness = first + share * (last - first)
    bulge = np.diff(ends[1][real]) / (far - near) - (first + last) / 2
    time = early + (far - near) * (share * (first + slowness) / 2 + bulge * share**2 * (3 - 2 * share))
    slowness = np.clip(
        slowness + 6 * bulge * share * (1 - share), np.minimum(first, last), np.maximum(first, last)
    )
    time = np.where((share >= 0) & (share <= 1), time, np.inf)
    best = (time.argmin(axis=0), np.arange(len(_DISTANCES)))
    exists = np.isfinite(time[best])
    rival = (time < time[best] + _RIVAL_SECONDS) & (
        np.abs(slowness - slowness[best]) > _RIVAL_SLOWNESS * RADIUS
    )
    return (
        np.round(np.where(exists, time[best], 0) * 1e3).astype(np.int32),
        np.round(np.where(exists, slowness[best], 0) / RADIUS * 1e6).astype(np.int32),
        rival.any(axis=0),
    )


if __name__ == "__main__":
    build_table("iasp91", _SHIPPED)
