"""Which steps of a station's processing a change of the settings touches. Variants and `Station` reuse the others."""

from collections.abc import Collection, Mapping
from operator import attrgetter
from typing import Any

from lithoflow.settings.config import DECLARATIONS, StationSettings
from lithoflow.settings.declaration import Dependencies
from lithoflow.settings.windows import family_windows, window_requests

_DECLARED_PRODUCTS = {name: needs for method in DECLARATIONS for name, needs in method.products.items()}
# A station's products, in the order in which the summary takes their findings.
PRODUCTS = (
    "orientation", "prf", "isotropic", "directional", "inversion", "srf", "srf_stack", "prf_stack", "pmp", "hk",
    *_DECLARED_PRODUCTS,
)  # fmt: skip
FAMILIES = ("p", "s", "pmp", "rayleigh")
# What the acquisition gives. These steps need no others.
ACQUIRED = (*(f"windows_{family}" for family in FAMILIES), "candidates", "state")


def needs_of_steps(settings: StationSettings) -> dict[str, Dependencies]:
    """By name. Some steps need the inversion, or the S receiver functions, only with certain settings."""
    inversion = ("inversion",) if settings.inversion.enabled else ()
    depth_model = inversion if settings.depth.is_inverted else ()
    pmp_background = inversion if settings.pmp.is_inverted else ()
    s_data = ("srf_in_time",) if settings.inversion.use_s else ()
    stacking = ("screening", "depth", "picks", "seed")
    return {
        "orientation": Dependencies(("windows_p", "windows_rayleigh"), ("prf.of_all_events", "orientation")),
        "prf": Dependencies(("windows_p", "orientation"), ("prf", "depth")),
        "isotropic": Dependencies(("prf",), ("depth",)),
        "directional_fit": Dependencies(("prf",), ("directional", "seed")),
        "directional": Dependencies(("directional_fit", *inversion)),
        "srf_in_time": Dependencies(("windows_s", "orientation"), ("srf",)),
        "srf": Dependencies(("srf_in_time", *depth_model), ("depth",)),
        "srf_stack": Dependencies(("srf", "prf", *depth_model), stacking),
        "prf_stack": Dependencies(("prf", *depth_model), stacking),
        "inversion": Dependencies(
            ("prf", "windows_pmp", "orientation", "directional_fit", *s_data), ("inversion", "pmp", "seed")
        ),
        "pmp": Dependencies(("windows_pmp", "orientation", *pmp_background), ("pmp",)),
        "hk": Dependencies(("prf", "directional", *inversion), ("hk", "seed")),
        **_DECLARED_PRODUCTS,
        "records": Dependencies(("candidates", "prf", "pmp", "srf")),
        "summary": Dependencies(("state", *(name for name in PRODUCTS if name != "inversion"), *inversion)),
    }


def _cutting_settings(step: str, settings: StationSettings, station: str, is_imported: bool) -> list[Any]:
    """All that one of the `ACQUIRED` depends on. The P records set the clock and the site for the others."""
    family = step.removeprefix("windows_")
    requests = window_requests(settings)
    excluded = settings.excluded(station)
    values: list[Any] = [settings.source, settings.start, settings.end, settings.acquire, settings.imported]
    values += [settings.inversion.water_depth, *(request for request in requests if request.phase == "P")]
    if is_imported:
        values.append(settings.prf.gauss)
    if family == "rayleigh":
        return [*values, settings.orientation.rayleigh_waves, excluded.get("P")]
    if family not in FAMILIES:
        return [*values, requests, excluded, family_windows(settings)]
    values.append(family_windows(settings)[family])
    return values + [
        (request, excluded.get(request.phase)) for request in requests if request.family == family
    ]


def unchanged_steps(old: StationSettings, new: StationSettings, station: str, is_imported: bool) -> set[str]:
    """The names of the steps that give the same result with both settings."""
    unchanged = set()
    for name in ACQUIRED:
        before, after = (_cutting_settings(name, version, station, is_imported) for version in (old, new))
        if before == after:
            unchanged.add(name)
    old_needs = needs_of_steps(old)
    new_needs = needs_of_steps(new)
    for name in in_order(new_needs, new_needs, done=ACQUIRED):
        needs = new_needs[name]
        has_same_inputs = needs == old_needs[name] and unchanged.issuperset(needs.steps)
        if has_same_inputs and all(attrgetter(key)(old) == attrgetter(key)(new) for key in needs.keys):
            unchanged.add(name)
    return unchanged


def in_order(names: Collection[str], needs: Mapping[str, Dependencies], done: Collection[str]) -> list[str]:
    """These steps and all that they need, each after its needs. Those that are `done` are left out."""
    ordered: list[str] = []

    def add(name: str) -> None:
        if name not in done and name not in ordered:
            for earlier in needs[name].steps if name in needs else ():
                add(earlier)
            ordered.append(name)

    for name in names:
        add(name)
    return ordered
