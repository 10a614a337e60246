"""Finding results that the configuration no longer makes. They are named, and never deleted."""

import os
from collections.abc import Collection, Iterable
from pathlib import Path

from lithoflow.files import write_bytes
from lithoflow.pipeline.planning.plan import Plan

LIST = "results/stale.txt"


def _others(folder: str, wanted: Collection[str]) -> list[str]:
    return [str(path) for path in sorted(Path(folder).glob("*")) if path.is_dir() and path.name not in wanted]


def _is_older(folder: Path, sources: Iterable[Path]) -> bool:
    """Whether a folder was written before one of the files that it is made from."""
    if not folder.is_dir():
        return False
    written = max(path.stat().st_mtime for path in [folder, *folder.iterdir()])
    return any(path.exists() and path.stat().st_mtime > written for path in sources)


def stale_paths(plan: Plan, stations: list[str]) -> list[str]:
    config = plan.config
    listed = set(stations)
    paths = _others("results/stations", listed)
    for name in stations:
        if not plan.settings(name).inversion.enabled:
            paths += [f"results/stations/{name}/{file}" for file in ("inversion.nc", "model.txt")]
        if not plan.settings(name).control.model:
            paths.append(f"results/stations/{name}/srf_control.nc")
    paths += [
        f"results/groups/{name}/srf_control.nc"
        for name in config.groups
        if not plan.has_control(name, stations)
    ]
    paths += _others("results/groups", config.groups) + _others("results/profiles", config.profiles)
    drawn = {name for name in stations if plan.settings(name).report.enabled}
    if config.report.enabled:
        paths += _others("results/report/stations", drawn)
        paths += _others("results/report/groups", config.groups) + _others(
            "results/report/profiles", config.profiles
        )
    elif drawn:
        paths += _others("results/report/stations", drawn)
        paths += [
            f"results/report/{name}"
            for name in (
                "index.html",
                "review.html",
                "compare.html",
                "glossary.html",
                "maps",
                "groups",
                "profiles",
            )
        ]
    else:
        paths.append("results/report")
    if _is_older(Path("results/sections"), [Path("results/moho.nc")]):  # which only the report asks for
        paths.append("results/sections")
    paths += _others("results/variants", plan.variants)
    for variant, changed in plan.variants.items():
        paths += _others(f"results/variants/{variant}/stations", listed)
        folders = [
            f"results/variants/{variant}/stations/{name}"
            for name in stations
            if not changed.settings(name).inversion.enabled
        ]
        paths += [f"{folder}/{file}" for folder in folders for file in ("inversion.nc", "model.txt")]
    if not plan.variants:
        paths += ["results/variants.csv", "results/report/variants"]
    if not config.reference:
        paths.append("results/reference.csv")
    if not config.sensitivity:
        paths += [f"results/stations/{name}/sensitivity.nc" for name in stations]
    if not config.ccp.grid:
        paths.append("results/ccp.nc")
    if not plan.demo_stations():
        paths.append("results/demo.csv")
    if _is_older(Path("results/figures/maps"), [Path("results/summary.nc")]):
        paths.append("results/figures/maps")
    # The targets `export`, `figures` and `synthetics` make these on request. They are good while their products stand.
    on_request = ("exports/*/*", "figures/*.*", "synthetics/*")
    for folder in sorted(path for pattern in on_request for path in Path("results").glob(pattern)):
        products = Path("results/stations", folder.name).glob(
            "srf.nc" if "synthetics" in folder.parts else "*.nc"
        )
        if folder.is_dir() and (folder.name not in listed or _is_older(folder, products)):
            paths.append(str(folder))
    return [path for path in paths if os.path.exists(path)]


def list_stale(paths: list[str]) -> None:
    """Leave the list where someone who browses the results will see it."""
    if paths:
        heading = "# Stale: the present configuration does not keep these up to date. Delete or move them.\n"
        write_bytes(LIST, (heading + "".join(f"{path}\n" for path in paths)).encode())
    else:
        Path(LIST).unlink(missing_ok=True)


def stale_lines(paths: list[str], most: int = 10) -> list[str]:
    if not paths:
        return []
    lines = ["Stale, from an earlier configuration (kept, but no longer updated):"]
    lines += [f"  {path}" for path in paths[:most]]
    if len(paths) > most:
        lines.append(f"  and {len(paths) - most} more, in {LIST}")
    return lines
