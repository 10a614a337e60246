"""The report's pages."""

from pathlib import Path
from typing import Any

import xarray as xr

from lithoflow.jobs.job import Job
from lithoflow.products.acquisition_state import State
from lithoflow.products.findings import read_findings
from lithoflow.products.netcdf import open_product
from lithoflow.products.tables import read_csv
from lithoflow.report.pages.front import Contents, Results, front_page
from lithoflow.report.pages.network import group_page, profile_page
from lithoflow.report.pages.station import station_page
from lithoflow.settings.network import Report


def station(job: Job, products: list[Path], records: Path, state: Path, settings: Report) -> None:
    station_page(products, records, State.read(state), job.output["folder"], settings.formats)


def group(job: Job, products: list[Path], control: xr.Dataset | None, settings: Report) -> None:
    group_page(products[0].parent, control, job.output["folder"], settings.formats)


def profile(
    job: Job, products: list[Path], stations: list[Path], surface: xr.Dataset, settings: Report
) -> None:
    profile_page(products[0].parent, stations, surface, job.output["folder"], settings.formats)


def front(
    job: Job,
    summary: xr.Dataset,
    isotropic: xr.Dataset,
    surface: xr.Dataset,
    sections: Path,
    findings: Path,
    methods: Path,
    demo: list[Path],
    stations: list[Path],
    groups: list[Path],
    lines: dict[str, Any],
    datum: str,
    settings: Report,
) -> None:
    contents = Contents({path.name for path in stations}, [path.name for path in groups], lines)
    truths = read_csv(demo[0]) if demo else []
    text = methods.read_text(encoding="utf-8")
    front_page(
        Results(
            summary,
            isotropic,
            surface,
            {path.stem: open_product(path) for path in sorted(sections.glob("*.nc"))},
        ),
        read_findings(findings),
        text,
        contents,
        truths,
        job.output["page"],
        settings.formats,
        datum,
    )
