"""Crustal thickness H and Vp/Vs κ by stacking Ps and its multiples (Zhu & Kanamori 2000).

s(H, κ) = w₁ r(t_Ps) + w₂ r(t_PpPs) − w₃ r(t_PpSs+PsPs)
"""

import numpy as np
import xarray as xr

from lithoflow.methods.harmonics import without_directional_terms
from lithoflow.methods.hk.sediment import Sediment, remove_sediment
from lithoflow.products.netcdf import describe, name_of
from lithoflow.settings import Hk
from lithoflow.signal.arrays import Array, axis, batches, rms, span, step_of
from lithoflow.signal.filters import upsample
from lithoflow.signal.statistics import bootstrap_counts, generator, student_factor

_UPSAMPLING = 8
_SLOWNESS_STEP = 1e-4  # s/km; records this close share their delays, to 5 ms


def delays(
    thickness: Array, vp: Array | float, ratio: Array, slowness: Array | float
) -> tuple[Array, Array, Array]:
    """Times (s) of Ps, PpPs and PpSs+PsPs from the base of one layer."""
    p_leg = thickness * np.sqrt(np.maximum(vp**-2.0 - slowness**2, 0))
    s_leg = thickness * np.sqrt((ratio / vp) ** 2 - slowness**2)
    return s_leg - p_leg, s_leg + p_leg, 2 * s_leg


def noise_weights(prf: xr.Dataset) -> Array:
    """Inverse variances from the time before P. Half the median is added, so that no quiet record dominates."""
    variance = rms(prf["radial"].values[-1][:, span(prf["time"].values, (-25, -2))]) ** 2
    return 1 / (variance + np.median(variance) / 2 + 1e-12)


def hk_stack(prf: xr.Dataset, settings: Hk | None = None, seed: int = 0) -> xr.Dataset:
    """Stack the radial functions of the last Gaussian, whitened if `prf` has those: the content of hk.nc.

    Errors and the 95 % region come from resampling the records. They leave out the error of `vp`.
    """
    settings = settings or Hk()
    depths, ratios = axis(settings.depths, settings.depth_step), axis(settings.ratios, settings.ratio_step)
    slowness, time = prf["slowness"].values, prf["time"].values
    surfaces = np.full((1, len(depths), len(ratios)), np.nan, np.float32)
    peaks, sediment, order = np.full((settings.resamples + 1, 2), np.nan), Sediment(), 0
    flags = {"on_edge": False, "rival_peak": False}
    warnings = [f"No estimate: {len(slowness)} of the {settings.min_events} receiver functions needed"]
    if len(slowness) >= settings.min_events:
        radial, transverse = (
            prf[f"whitened_{name}"].values if "whitened_radial" in prf else prf[name].values[-1]
            for name in ("radial", "transverse")
        )
        warnings = []
        if settings.remove_harmonics:
            radial, order = without_directional_terms(radial, transverse, prf["back_azimuth"].values)
        traces = [radial]
        if settings.sediment:
            traces, sediment = remove_sediment(radial, time, slowness, prf["gauss"].values[-1], settings.vp)
            warnings += ["No sediment layer was found, so none was removed"] * (not sediment.thickness)
        counts = bootstrap_counts(generator(seed, name_of(prf), "hk"), settings.resamples, len(radial))
        counts = np.vstack([np.ones_like(counts[:1]), counts]) * (
            noise_weights(prf) if settings.weight_by_noise else 1
        )
        counts /= counts.sum(axis=1, keepdims=True)
        surfaces, late = _surfaces(traces, time, slowness, counts, depths, ratios, settings)
        peaks, rival = _maxima(surfaces, depths, ratios), _rival(surfaces[0], depths, ratios, settings)
        row, column = np.unravel_index(surfaces[0].argmax(), surfaces[0].shape)
        flags = {
            "on_edge": row in (0, len(depths) - 1) or column in (0, len(ratios) - 1),
            "rival_peak": bool(rival),
        }
        warnings += ["The maximum is on the edge of the grid"] * flags["on_edge"] + rival
        warnings += ["Multiples of the deepest trials come after the end of prf.window"] * late
    count = max(len(slowness), 2)
    covariance = np.cov(peaks[1:].T) * count / (count - 1)
    std = np.sqrt(np.diag(covariance))
    margin = std * student_factor(0.95, count - 1)
    warnings += [f"The thickness is poorly resolved (±{std[0]:.1f} km)"] * bool(
        std[0] > settings.max_depth_std
    )
    variables: dict[str, tuple] = {"stack": (("thickness", "ratio"), surfaces[0])}
    variables["region"] = (("thickness", "ratio"), _region(peaks[1:], covariance, depths, ratios))
    for column, name in enumerate(("moho_depth", "vp_vs")):
        values = peaks[:, column] + sediment.thickness * (column == 0)
        scalars = {name: values[0], f"{name}_std": std[column], f"{name}_margin": margin[column]}
        variables |= {key: ((), value) for key, value in scalars.items()} | {
            f"resampled_{name}": ("resample", values[1:])
        }
    scalars = {
        "resolved": len(slowness) >= settings.min_events
        and not any(flags.values())
        and std[0] <= settings.max_depth_std,
        "vp": settings.vp,
        "count": np.int32(len(slowness)),
        "terms_fitted": np.int32(2 * order + 1),
        "slowness": np.sqrt(np.mean(slowness**2)) if len(slowness) else np.nan,
        "sediment_thickness": sediment.thickness,
        "sediment_vp": sediment.vp,
        "sediment_vs": sediment.vs,
    }
    dataset = xr.Dataset(variables | scalars | flags, {"thickness": depths, "ratio": ratios})
    return describe(
        dataset, "H-kappa stack", prf, " ".join(f"{warning}." for warning in warnings), hk=settings
    )


def _surfaces(
    traces: list[Array],
    time: Array,
    slowness: Array,
    counts: Array,
    depths: Array,
    ratios: Array,
    settings: Hk,
) -> tuple[Array, bool]:
    """The stack for each row of `counts`, and whether any delay fell after the traces' end.

    `traces` holds one set for all three phases, or a set for each.
    """
    weights = (np.array(settings.weights) * [1, 1, -1] / sum(settings.weights)).astype(np.float32)
    latest = 2 * depths[-1] * ratios[-1] / settings.vp
    useful = span(time, (-5, latest + 5))
    start, step = time[useful][0], step_of(time) / _UPSAMPLING
    order = np.argsort(slowness, kind="stable")
    total = np.zeros((len(counts), len(depths) * len(ratios)), np.float32)
    for batch in (order[part] for part in batches(len(order), max(1, 4_000_000 // total.shape[1]))):
        # A trailing zero answers for the delays beyond the traces.
        sets = upsample(np.array([rows[batch, useful] for rows in traces]), _UPSAMPLING)
        sets = np.pad(sets, ((0, 0), (0, 0), (0, 2))).astype(np.float32)
        phases = list(zip(sets, np.diff(sets, append=np.float32(0)))) * (3 // len(traces))
        each = np.zeros((len(batch), total.shape[1]), np.float32)
        classes = np.round(slowness[batch] / _SLOWNESS_STEP)
        for value in np.unique(classes):
            rows = slice(np.searchsorted(classes, value), np.searchsorted(classes, value, "right"))
            times = delays(depths[:, None], settings.vp, ratios, value * _SLOWNESS_STEP)
            for delay, (fine, slopes), weight in zip(times, phases, weights):
                place = np.minimum((delay.ravel() - start) / step, fine.shape[1] - 2).astype(np.float32)
                left = place.astype(np.int32)
                share = place - left.astype(np.float32)
                each[rows] += weight * (
                    fine[rows].take(left, axis=1) + share * slopes[rows].take(left, axis=1)
                )
        total += counts[:, batch] @ each
    return total.reshape(-1, len(depths), len(ratios)), bool(latest > time[-1])


def _maxima(surfaces: Array, depths: Array, ratios: Array) -> Array:
    """Thickness and ratio at each surface's maximum, refined by one Newton step."""
    best = np.column_stack(
        np.unravel_index(surfaces.reshape(len(surfaces), -1).argmax(axis=1), surfaces.shape[1:])
    )
    centre = np.clip(best, 1, np.array(surfaces.shape[1:]) - 2)

    def at(down: int, right: int) -> Array:
        return surfaces[np.arange(len(surfaces)), centre[:, 0] + down, centre[:, 1] + right].astype(float)

    slope = np.column_stack([at(1, 0) - at(-1, 0), at(0, 1) - at(0, -1)]) / 2
    twist = (at(1, 1) + at(-1, -1) - at(1, -1) - at(-1, 1)) / 4
    curvature = np.array(
        [[at(1, 0) + at(-1, 0) - 2 * at(0, 0), twist], [twist, at(0, 1) + at(0, -1) - 2 * at(0, 0)]]
    )
    shift = -(np.linalg.pinv(curvature.transpose(2, 0, 1)) @ slope[..., None])[..., 0]
    usable = (best == centre).all(axis=1) & (np.abs(shift) < 1.5).all(axis=1)
    return [depths[0], ratios[0]] + (best + shift * usable[:, None]) * [step_of(depths), step_of(ratios)]


def _rival(surface: Array, depths: Array, ratios: Array, settings: Hk) -> list[str]:
    """A warning, if a separate peak comes near the maximum."""
    padded = np.pad(surface, 2, constant_values=-np.inf)
    is_peak = surface == np.lib.stride_tricks.sliding_window_view(padded, (5, 5)).max(axis=(2, 3))
    row, column = np.unravel_index(surface.argmax(), surface.shape)
    apart = (np.abs(depths - depths[row])[:, None] > 3) | (np.abs(ratios - ratios[column]) > 0.1)
    others = np.where(is_peak & apart, surface, -np.inf)
    if others.max() < settings.rival_height * surface.max():
        return []
    row, column = np.unravel_index(others.argmax(), surface.shape)
    return [f"A rival peak stands at {depths[row]:.1f} km and {ratios[column]:.2f}"]


def _region(peaks: Array, covariance: Array, depths: Array, ratios: Array) -> Array:
    """The nodes of highest bootstrap density that hold 95 % of the resampled maxima; it may be in pieces."""
    if np.isnan(covariance).any():
        return np.zeros((len(depths), len(ratios)), bool)
    steps = np.array([step_of(depths), step_of(ratios)])
    width = np.clip(np.sqrt(np.diag(covariance)) / 4, 0.6 * steps, [1.0, 0.02] + 0.6 * steps)

    def kernel(nodes: Array, column: int) -> Array:
        return np.exp(-0.5 * ((nodes[:, None] - peaks[:, column]) / width[column]) ** 2)

    density = kernel(depths, 0) @ kernel(ratios, 1).T
    nearest = np.clip(
        np.round((peaks - [depths[0], ratios[0]]) / steps).astype(int), 0, np.array(density.shape) - 1
    )
    return density >= np.quantile(density[nearest[:, 0], nearest[:, 1]], 0.05)
