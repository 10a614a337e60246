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


def _inversion_files(plan: Plan, stations: list[str], folder: str) -> dict[str, list[str]]:
    """By station, where the inversion is turned off."""
    return {
        name: [f"{folder}/{name}/inversion.nc", f"{folder}/{name}/model.txt"]
        for name in stations
        if not plan.settings(name).inversion.enabled
    }


def _stale_products(plan: Plan, stations: list[str]) -> list[str]:
    config = plan.config
    paths = _others("results/stations", set(stations))
    inversion_files = _inversion_files(plan, stations, "results/stations")
    for name in stations:
        paths += inversion_files.get(name, [])
        if not plan.settings(name).control.model:
            paths.append(f"results/stations/{name}/srf_control.nc")
    for name in config.groups:
        if not plan.has_control(name, stations):
            paths.append(f"results/groups/{name}/srf_control.nc")
    return paths + _others("results/groups", config.groups) + _others("results/profiles", config.profiles)


def _stale_pages(plan: Plan, stations: list[str]) -> list[str]:
    config = plan.config
    drawn = {name for name in stations if plan.settings(name).report.enabled}
    if config.report.enabled:
        paths = _others("results/report/stations", drawn)
        paths += _others("results/report/groups", config.groups)
        paths += _others("results/report/profiles", config.profiles)
    elif drawn:
        shared = ("index.html", "review.html", "compare.html", "glossary.html", "maps", "groups", "profiles")
        paths = _others("results/report/stations", drawn) + [f"results/report/{name}" for name in shared]
    else:
        paths = ["results/report"]
    if _is_older(Path("results/sections"), [Path("results/moho.nc")]):  # which only the report asks for
        paths.append("results/sections")
    return paths


def _stale_variants(plan: Plan, stations: list[str]) -> list[str]:
    paths = _others("results/variants", plan.variants)
    for variant, variant_plan in plan.variants.items():
        folder = f"results/variants/{variant}/stations"
        paths += _others(folder, set(stations))
        for files in _inversion_files(variant_plan, stations, folder).values():
            paths += files
    if not plan.variants:
        paths += ["results/variants.csv", "results/report/variants"]
    return paths


def _stale_optional_products(plan: Plan, stations: list[str]) -> list[str]:
    paths = []
    if not plan.config.reference:
        paths.append("results/reference.csv")
    if not plan.config.sensitivity:
        paths += [f"results/stations/{name}/sensitivity.nc" for name in stations]
    if not plan.config.ccp.grid:
        paths.append("results/ccp.nc")
    if not plan.demo_stations():
        paths.append("results/demo.csv")
    return paths


def _stale_on_request(stations: list[str]) -> list[str]:
    """What the targets `export`, `figures` and `synthetics` made. It is stale once its products have changed."""
    listed = set(stations)
    paths = []
    if _is_older(Path("results/figures/maps"), [Path("results/summary.nc")]):
        paths.append("results/figures/maps")
    patterns = ("exports/*/*", "figures/*.*", "synthetics/*")
    for folder in sorted(path for pattern in patterns for path in Path("results").glob(pattern)):
        made_from = "srf.nc" if "synthetics" in folder.parts else "*.nc"
        products = Path("results/stations", folder.name).glob(made_from)
        if folder.is_dir() and (folder.name not in listed or _is_older(folder, products)):
            paths.append(str(folder))
    return paths


def stale_paths(plan: Plan, stations: list[str]) -> list[str]:
    paths = _stale_products(plan, stations)
    paths += _stale_pages(plan, stations)
    paths += _stale_variants(plan, stations)
    paths += _stale_optional_products(plan, stations)
    paths += _stale_on_request(stations)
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
