"""Layered models of the crust and the upper mantle."""

from dataclasses import dataclass
from functools import cache
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from lithoflow.files import PathLike
from lithoflow.inputs.model_files import NAMED_MODELS, ModelRows, read_model_rows
from lithoflow.signal.arrays import Array

MANTLE_VP = 7.6  # km/s; the first layer at least this fast is the mantle
ICE = (3.87, 1.95, 0.917)  # Vp, Vs (km/s) and density (g/cm³)
_GRADIENT_STEP = 5.0  # km
_DEEPEST = 1300.0  # km


@dataclass(frozen=True, eq=False)
class LayeredModel:
    """Flat layers over a half-space, from the top down.

    Parameters
    ----------
    thickness
        Of each layer (km). The last is the half-space.
    vp
        P velocities (km/s).
    vs
        S velocities (km/s).
    density
        Densities (g/cm³).
    """

    thickness: Array
    vp: Array
    vs: Array
    density: Array

    @classmethod
    def from_rows(cls, rows: ArrayLike) -> Self:
        """Make a model from a table.

        Parameters
        ----------
        rows
            For each layer from the top: thickness (km), Vp (km/s), Vs (km/s) and density (g/cm³).
            The last is the half-space.

        Returns
        -------
        LayeredModel
            The model.
        """
        table = np.array(rows, float)
        table[-1, 0] = 0
        return cls(*table.T)

    @property
    def rows(self) -> Array:
        return np.column_stack([self.thickness, self.vp, self.vs, self.density])

    @property
    def tops(self) -> Array:
        return np.cumsum(self.thickness) - self.thickness

    def layer_at(self, depth: Array | float) -> Array:
        """The layer that holds each depth; an interface belongs to the layer above it."""
        return np.maximum(np.searchsorted(self.tops, np.asarray(depth) - 1e-6) - 1, 0)

    def crust(self) -> "LayeredModel":
        """The layers above the Moho, over the uppermost mantle as a half-space."""
        fast = np.flatnonzero(self.vp[1:] >= MANTLE_VP) + 1
        return LayeredModel.from_rows(self.rows[: fast[0] + 1 if len(fast) else None])

    def thickness_above(self, moho_depth: Array | float) -> Array:
        """Thickness of each crustal layer, along a new last axis, with the Moho moved to each depth."""
        room = np.append(self.thickness[:-2], np.inf)
        return np.clip(np.asarray(moho_depth)[..., None] - self.tops[:-1], 0, room)

    def pmp_time(self, moho_depth: Array | float, slowness: Array | float) -> Array:
        """t = 2 Σ h √(1/Vp² − p²), Eq. 3 of Zhu & Liu."""
        vertical = np.sqrt(np.maximum(self.vp[:-1] ** -2 - np.asarray(slowness)[..., None] ** 2, 0))
        return 2 * np.sum(self.thickness_above(moho_depth) * vertical, axis=-1)


def load_model(model: PathLike) -> LayeredModel:
    """Read a 1-D velocity model.

    Parameters
    ----------
    model
        `iasp91`, `ak135`, `prem`, or the path of a layer table, a .tvel file or a .nd file.

    Returns
    -------
    LayeredModel
        Its layers. Gradients become steps.
    """
    if str(model).lower() in NAMED_MODELS:
        return LayeredModel.from_rows(
            _named_model(str(model).lower()).rows
        )  # a copy, which the caller may change
    return _read_model(model)


@cache
def _named_model(name: str) -> LayeredModel:
    return _read_model(name)


def _read_model(model: PathLike) -> LayeredModel:
    parsed = read_model_rows(model)
    return _layers_from_depths(parsed) if parsed.by_depth else LayeredModel.from_rows(parsed.rows)


def _layers_from_depths(parsed: ModelRows) -> LayeredModel:
    nodes = np.array(parsed.rows)
    layers = []
    for upper, lower in zip(nodes[:-1], nodes[1:]):
        if lower[0] > upper[0] and upper[0] < _DEEPEST:
            uniform = np.array_equal(upper[1:], lower[1:])
            count = 1 if uniform else int(np.ceil((lower[0] - upper[0]) / _GRADIENT_STEP))
            block = upper + (np.arange(count)[:, None] + 0.5) / count * (lower - upper)
            block[:, 0] = (lower[0] - upper[0]) / count
            layers.append(block)
    half_space = nodes[-1:] if nodes[-1, 0] <= _DEEPEST else layers[-1][-1:]
    return LayeredModel.from_rows(np.vstack([*layers, half_space]))


def iasp91() -> LayeredModel:
    return _named_model("iasp91")


def velocities_at(model: LayeredModel, depth: Array) -> tuple[Array, Array]:
    """Vp and Vs at depths. In the half-space, IASP91's mantle takes over from where it is faster in both."""
    layer = model.layer_at(depth)
    reference = iasp91()
    vp, vs = model.vp[layer], model.vs[layer]
    deep_vp = reference.vp[reference.layer_at(depth)]
    deep_vs = reference.vs[reference.layer_at(depth)]
    replaced = (layer == len(model.vp) - 1) & (deep_vp >= vp) & (deep_vs >= vs)
    return np.where(replaced, deep_vp, vp), np.where(replaced, deep_vs, vs)


def model_text(model: LayeredModel, title: str) -> str:
    """In the form that `load_model` reads."""
    rows = (" ".join(f"{value:8.3f}" for value in row) for row in model.rows if row[0] >= 0.001)
    half_space = " ".join(f"{value:8.3f}" for value in model.rows[-1])
    return "\n".join([f"# {title}", "# thickness_km vp_km_s vs_km_s density_g_cm3", *rows, half_space, ""])
