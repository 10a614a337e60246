"""Settings of the methods that use P waves."""

import math
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from lithoflow.settings.base import (
    MAX_RESAMPLES,
    Band,
    Date,
    Distances,
    Section,
    Slownesses,
    Unique,
    Window,
    require_inside,
    setting,
)

Method = Literal["iterative", "wiener", "water_level", "multitaper"]
Rotation = Literal["zrt", "lqt", "psh"]
Gauss = Annotated[float, Field(ge=0.1, le=20)]
Azimuth = Annotated[float, Field(ge=-360, le=360)]
Half = Literal["odd", "even"]
HALF_OF_THE_EVENTS = "Only the `odd` or the `even` events in order of time, to test a result."


class Deconvolution(Section):
    """The choices that P and S receiver functions share."""

    deconvolution: Method = setting("iterative", "`iterative`, `wiener`, `water_level` or `multitaper`.")
    max_spikes: int = setting(400, "Iterative: most spikes.", ge=1, le=10_000)
    min_improvement: float | None = setting(
        0.001, "Iterative: stop below this gain in fit (%).", ge=0, le=100
    )
    white_noise: float = setting(1e-4, "Wiener: added to the autocorrelation, as a fraction.", gt=0, le=1)
    water_level: float = setting(
        0.002, "Water level and multitaper: floor of the parent's power, as a fraction.", gt=0, le=1
    )
    tapers: int = setting(3, "Multitaper: number of Slepian tapers.", ge=1, le=10)
    surface_vp: float = setting(5.8, "Vp (km/s) under the sensor, for `lqt` and `psh`.", ge=0.5, le=8)
    surface_vs: float = setting(3.36, "Vs (km/s) under the sensor, for `lqt` and `psh`.", ge=0.1, le=5)
    min_magnitude: float | None = setting(5.5, "Smallest magnitude.", ge=0, le=10)
    max_magnitude: float | None = setting(None, "Largest magnitude.", ge=0, le=10)
    back_azimuth: tuple[Azimuth, Azimuth] | None = setting(
        None, "Only events from this sector (°), clockwise; `[300, 60]` passes through north."
    )
    half: Half | None = setting(None, HALF_OF_THE_EVENTS)

    @model_validator(mode="after")
    def _check_surface(self) -> Self:
        if self.surface_vs >= self.surface_vp:
            raise ValueError("surface_vs must be below surface_vp")
        if (self.min_magnitude or 0) > (self.max_magnitude or 10):
            raise ValueError("min_magnitude must not exceed max_magnitude")
        if self.back_azimuth and self.back_azimuth[0] == self.back_azimuth[1]:
            raise ValueError("back_azimuth must give two different ends of the sector")
        return self


class Prf(Deconvolution):
    """P receiver functions (Kim & Rhie)."""

    phases: Annotated[tuple[Literal["P", "PP", "PKP"], ...], Unique] = setting(
        ("P",), "Parent phases: `P`, `PP`, `PKP`."
    )
    distance: Distances = setting((30.0, 95.0), "Distances (°) for P.")
    pp_distance: Distances = setting((95.0, 165.0), "Distances (°) for PP.")
    pkp_distance: Distances = setting((120.0, 175.0), "Distances (°) for PKP.")
    slowness: Slownesses | None = setting(None, "Slownesses (s/km) to keep; Kim & Rhie keep `[0.06, 0.08]`.")
    window: Window = setting((-30.0, 90.0), "Window (s) around the parent.")
    band: Band | None = setting((0.02, 2.0), "Band-pass (Hz) before deconvolution.")
    signal_window: Window = setting((-5.0, 20.0), "Signal (s) for the SNR.")
    noise_window: Window = setting((-25.0, -5.0), "Noise (s) for the SNR.")
    min_snr: float | None = setting(3.0, "Least SNR: the peak of Z divided by the RMS of its noise.", ge=0)
    min_onset: float | None = setting(
        3.0, "Least rise of Z's RMS from the noise to the signal, over four bands.", ge=0
    )
    min_fit: float | None = setting(
        0.1, "Least share of the horizontals that the receiver function explains from P onwards.", ge=-1, le=1
    )
    min_likeness: float | None = setting(
        0.1, "Least correlation with the records from the same back-azimuth, where those agree.", ge=-1, le=1
    )
    max_amplitude: float | None = setting(3.0, "Largest value of a receiver function.", gt=0)
    gauss: Annotated[tuple[Gauss, ...], Unique] = setting(
        (1.0, 2.5), "Gaussian widths a. Orientation uses the first, H-κ the last.", min_length=1, max_length=8
    )
    whitening: float | None = setting(
        0.03, "For H-κ the spectrum is flattened down to this share of its peak power.", gt=0, le=1
    )
    rotation: Rotation = setting("zrt", "`zrt`, `lqt`, or `psh` (free-surface P/SV/SH).")

    @model_validator(mode="after")
    def _check_windows(self) -> Self:
        require_inside(self, "window", "signal_window", "noise_window")
        if self.window[0] > -10 or self.window[1] < 20:
            raise ValueError("window must cover at least [-10, 20]")
        return self

    @property
    def of_all_events(self) -> Self:
        """For the orientation, which needs events from all directions."""
        return self.model_copy(update={"back_azimuth": None, "half": None})


class Epoch(Section):
    """An epoch of the sensor's orientation that the user knows."""

    start: Date = setting(..., "When the epoch begins.")
    angle: float | None = setting(None, "Its misorientation (°); measured when null.", ge=-360, le=360)


class Orientation(Section):
    """The sensor's orientation (Kim & Rhie)."""

    correct: bool = setting(True, "Apply the measured orientation to all later products.")
    angle: float | None = setting(
        None, "A known misorientation (°), in force until the first of `epochs`.", ge=-360, le=360
    )
    epochs: tuple[Epoch, ...] = setting((), "Known changes: a list of `{start: DATE, angle: DEGREES}`.")
    find_changes: bool = setting(True, "Look for changes that are not in the metadata.")
    min_events: int = setting(3, "Fewest events that make an epoch or a measurement.", ge=3)
    min_change: float = setting(
        8.0, "Smallest change of misorientation (°) that starts an epoch.", ge=0, le=180
    )
    max_std: float | None = setting(20.0, "With a larger standard error (°), the metadata are kept.", gt=0)
    rayleigh_waves: bool = setting(
        True, "Measure a second time, from the Rayleigh waves of large shallow events."
    )
    resamples: int = setting(
        100, "Has no effect: the errors are not found by resampling.", ge=20, le=MAX_RESAMPLES
    )

    def periods(self) -> list[tuple[float, float | None]]:
        """Start (s since 1970) and known angle of each period that the user describes, in order."""
        listed = sorted(self.epochs, key=lambda epoch: epoch.start)
        return [(-math.inf, self.angle), *((epoch.start.timestamp(), epoch.angle) for epoch in listed)]
