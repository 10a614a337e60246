"""The Gaussian of a station's imported receiver functions."""

import contextlib
import math
from pathlib import Path

import numpy as np

from lithoflow.acquire.imported.amplitudes import ImportedTraces
from lithoflow.acquire.imported.events import Event
from lithoflow.acquire.imported.samples import gauss_of_flank, on_axis, read_samples
from lithoflow.errors import Rejection
from lithoflow.signal.arrays import Array, span

_MOST_STACKED = 200
_MOST_SETS = 8  # with more, the folders are those of events
_BROADER = 0.6  # of the others' Gaussian
_LATE_PEAK = 0.25  # s


def settle_gauss(receiver_functions: ImportedTraces, events: list[Event], otherwise: float) -> float:
    """Find the widest Gaussian that half of the events have, and refuse the records that lack it.

    `functions.gauss` comes as measured on each spectrum, and leaves as what the record counts as having.
    """
    if not events:
        return otherwise
    stated = np.array([header.gauss for header in receiver_functions.headers])
    is_broader = _of_broader_sets(receiver_functions) & np.isnan(stated)
    if np.isfinite(stated).mean() >= 0.5:
        gauss = _upper_median(stated)
    elif 0.1 <= (gauss := round(_measured(receiver_functions, events, np.flatnonzero(~is_broader)), 1)) <= 20:
        receiver_functions.findings.add("gauss_measured", gauss=gauss)
    else:
        receiver_functions.findings.add("gauss_assumed", gauss=(gauss := otherwise))
    is_broader |= stated < gauss - 1e-3
    receiver_functions.refuse(
        np.flatnonzero(is_broader), "other_gauss", f"has a broader pulse than a Gaussian of {gauss:g}"
    )
    receiver_functions.gauss = np.fmax(stated, gauss)
    return gauss


def _upper_median(values: Array) -> float:
    finite = values[np.isfinite(values)]
    return float(np.quantile(finite, 0.5, method="higher")) if len(finite) else math.nan


def _of_broader_sets(receiver_functions: ImportedTraces) -> Array:
    """One spectrum tells its Gaussian poorly, so the files of one folder and suffix are judged together."""
    sets = np.array(
        [f"{Path(header.name).parent} {Path(header.name).suffix}" for header in receiver_functions.headers]
    )
    typical = np.zeros(len(sets))
    for name in np.unique(sets):
        typical[sets == name] = _upper_median(receiver_functions.gauss[sets == name])
    has_few_sets = len(np.unique(sets)) <= _MOST_SETS
    return (typical < _BROADER * _upper_median(typical)) & has_few_sets


def _measured(receiver_functions: ImportedTraces, events: list[Event], rows: Array) -> float:
    """From the parents' pulse; or else the direct P's, unless there is none or sediment has smeared it."""
    time, pulses = receiver_functions.time, []
    for header in [event.parent for event in events if event.parent][:_MOST_STACKED]:
        with contextlib.suppress(Rejection):
            pulses.append(on_axis(read_samples(header), header, time))
    if pulses:
        return gauss_of_flank(np.median(pulses, axis=0), time)
    of_spectra = _upper_median(receiver_functions.gauss[rows])
    if not receiver_functions.has_direct_p(rows) or receiver_functions.headers[0].component in "QV":
        return of_spectra
    stack = receiver_functions.stack(rows)
    stack = stack * np.sign(receiver_functions.size(stack, (-1, 1)))
    near = span(time, (-1, 3))
    is_late = time[near][stack[near].argmax()] > _LATE_PEAK
    of_flank = gauss_of_flank(stack, time)
    return of_spectra if is_late and math.isfinite(of_spectra) else of_flank
