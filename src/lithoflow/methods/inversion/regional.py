"""A station's own share of the files that cover a whole network: priors, and dispersion."""

import math
from collections import defaultdict

import numpy as np
import xarray as xr

from lithoflow.earth.maps import weighted, weights_at
from lithoflow.inputs.crust_tables import LIMITS, crust_rows, priors_table
from lithoflow.inputs.dispersion import Measurement, dispersion_table, measurements_of
from lithoflow.inputs.map_files import crust_nodes, dispersion_nodes
from lithoflow.inputs.places import Place
from lithoflow.inputs.text import is_netcdf
from lithoflow.products.findings import Findings
from lithoflow.products.netcdf import name_of
from lithoflow.settings import Inversion

# Standard errors for a table that gives none, in km and km/s.
_USUAL_ERRORS = {"moho_depth": 5.0, "vp": 0.15, "vp_vs": 0.05}
_LABELS = {"moho_depth": "Moho depth", "vp": "Vp", "vp_vs": "Vp/Vs"}


def _place_of(prf: xr.Dataset) -> Place:
    return Place(
        name_of(prf), *(prf.attrs.get(f"station_{name}", math.nan) for name in ("latitude", "longitude"))
    )


def with_regional_priors(settings: Inversion, prf: xr.Dataset, findings: Findings) -> Inversion:
    """The settings with the station's values from `priors`, and with `vp_shift` applied."""
    known = _priors_at(settings.priors, _place_of(prf)) if settings.priors else {}
    changes: dict[str, tuple[float, float]] = {}
    for name, (mean, error) in known.items():
        changes[name] = (mean, error) if name == "moho_depth" else (mean - 1.96 * error, mean + 1.96 * error)
    if known:
        texts = (
            f"{_LABELS[name]} {mean:.3g} ± {error:.2g}{LIMITS[name][2]}"
            for name, (mean, error) in known.items()
        )
        findings.add("priors_from_table", path=settings.priors, values=", ".join(texts))
    elif settings.priors:
        findings.add("priors_of_others", path=settings.priors)
    if settings.vp_shift:
        low, high = changes.get("vp", settings.vp)
        changes["vp"] = low + settings.vp_shift, high + settings.vp_shift
    return settings.model_copy(update=changes)


def _priors_at(path: str, place: Place) -> dict[str, tuple[float, float]]:
    """The mean and the standard error of each quantity: from the station's rows, or else from the map."""
    rows = crust_nodes(path, place) if is_netcdf(path) else crust_rows(priors_table(path))
    known = {}
    for name, usual_error in _USUAL_ERRORS.items():
        stating = [row for row in rows if name in row.values]
        named = [row for row in stating if row.place.names(place.station)]
        chosen = named or [row for row in stating if not row.place.station]
        values = [row.values[name] for row in chosen]
        errors = [row.values.get(f"{name}_error", usual_error) for row in chosen]
        if named:  # several studies: their scatter adds to the error
            known[name] = float(np.mean(values)), math.hypot(np.mean(errors), np.std(values))
        elif (weights := weights_at(place, [row.place for row in chosen])) is not None:
            known[name] = weighted(weights, values), weighted(weights, errors)
    return known


def dispersion_at(path: str, prf: xr.Dataset) -> list[Measurement]:
    """The station's rows and those that name no place. Failing that, the maps' values at the station."""
    place = _place_of(prf)
    rows = dispersion_nodes(path, place) if is_netcdf(path) else measurements_of(dispersion_table(path))
    if (
        len({row_place[1:] for row_place, _ in rows if row_place.has_coordinates}) < 3
    ):  # no map, but one curve
        rows = [(Place(row_place.station), measurement) for row_place, measurement in rows]
    measurements = []
    maps: dict[tuple, list[tuple[Place, Measurement]]] = defaultdict(list)
    for row_place, measurement in rows:
        if row_place.names(place.station) or not (row_place.station or row_place.has_coordinates):
            measurements.append(measurement)
        elif not row_place.station:
            maps[measurement.wave, measurement.kind, measurement.mode, measurement.period].append(
                (row_place, measurement)
            )
    if measurements:
        return measurements
    for nodes in maps.values():
        if (weights := weights_at(place, [node for node, _ in nodes])) is not None:
            velocity = weighted(weights, [measurement.velocity for _, measurement in nodes])
            error = weighted(weights, [measurement.error for _, measurement in nodes])
            measurements.append(nodes[0][1]._replace(velocity=velocity, error=error))
    return measurements
