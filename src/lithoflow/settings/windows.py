"""Which stretches of recording the methods need."""

from typing import NamedTuple

from lithoflow.settings.config import StationSettings

_LEAST_P_LEAD = 2.0  # s; a window that lacks more before P is filled with the noise that it has
RAYLEIGH_SPEEDS = (4.1, 3.2)  # km/s; the group velocities at 25 to 50 s
RAYLEIGH_WINDOW = (-80.0, 680.0)  # s around the arrival at the higher speed


class WindowRequest(NamedTuple):
    """The events and the window of one phase. Only these settings reach the download and the cutting."""

    family: str
    phase: str
    distance: tuple[float, float]
    window: tuple[float, float]
    min_magnitude: float | None
    max_magnitude: float | None
    min_depth: float | None = None
    least: tuple[float, float] | None = None  # the part of the window that the method cannot do without

    @property
    def parent(self) -> str:
        return "S" if self.phase == "PmP" else self.phase


def family_windows(settings: StationSettings) -> dict[str, tuple[float, float]]:
    return {"p": settings.prf.window, "s": settings.srf.window, "pmp": settings.pmp.window}


def _least_windows(settings: StationSettings) -> dict[str, tuple[float, float]]:
    """Some noise before the wave, and after it all that is fitted or deconvolved."""
    prf, srf, pmp = settings.prf, settings.srf, settings.pmp
    parents = [srf.parent_window_of(phase) for phase in ("S", "SKS", "ScS")]
    needs = {
        "p": (-_LEAST_P_LEAD, max(prf.signal_window[1], 30)),
        "s": (
            min(
                srf.noise_window[1] - 15,
                settings.screening.amp1_window[1] - 10,
                *(parent[0] - 5 for parent in parents),
                -30,
            ),
            max(srf.amp_window[0] + 15, *(parent[1] + 5 for parent in parents), 30),
        ),
        "pmp": (min(pmp.noise_window[1] - 10, pmp.fit_window[0] - 5), pmp.fit_window[1] + 5),
    }
    return {
        family: (max(start, needs[family][0]), min(end, needs[family][1]))
        for family, (start, end) in family_windows(settings).items()
    }


def window_requests(settings: StationSettings) -> list[WindowRequest]:
    requests = []
    least = _least_windows(settings)
    for family, section in (("p", settings.prf), ("s", settings.srf)):
        for phase in section.phases:
            distance = getattr(section, "distance" if phase in ("P", "S") else f"{phase.lower()}_distance")
            magnitudes = section.min_magnitude, section.max_magnitude
            requests.append(
                WindowRequest(family, phase, distance, section.window, *magnitudes, least=least[family])
            )
    if (pmp := settings.pmp).enabled:
        magnitudes = pmp.min_magnitude, pmp.max_magnitude
        requests.append(
            WindowRequest("pmp", "PmP", pmp.distance, pmp.window, *magnitudes, pmp.min_depth, least["pmp"])
        )
    return requests
