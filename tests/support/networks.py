"""Made-up results of many stations, for the front page."""

import numpy as np
import xarray as xr

from lithoflow.methods.surface import moho_surface
from lithoflow.products.finding_codes.table import CODES
from lithoflow.products.findings import Finding, Findings
from lithoflow.products.summary.row import Row
from lithoflow.products.summary.stations import summarise
from lithoflow.report.pages.front import Contents, Results, front_page


def made_up_network(count):
    """Rows over the whole globe with every column filled, and ten long findings for each."""
    random, rows, findings = np.random.default_rng(0), [], {}
    for number in range(count):
        latitude = np.degrees(np.arcsin(random.uniform(-1, 1)))
        row = Row(f"XX.S{number:04}", "ok", latitude, random.uniform(-180, 180), 100, 3000, 2000, 100, 2)
        for name, value in vars(row).items():
            if value != value:
                setattr(
                    row, name, random.uniform(0.1, 3) if name.endswith("_std") else random.uniform(20, 60)
                )
        row.moho_resolved = number % 4 == 0
        rows.append(row)
        findings[row.station] = Findings(
            Finding(code, CODES[code].severity, f"{number}: {CODES[code].wording}", CODES[code].remedy)
            for code in random.choice(list(CODES), 10, replace=False).tolist()
        )
    return rows, findings


def write_front_page(folder, rows, findings, methods="# Methods\n", pages=0):
    summary = summarise(rows)
    traces = np.random.default_rng(0).normal(size=(len(rows), 1200))
    isotropic = xr.Dataset(
        {"isotropic": (("station", "time"), traces), **summary[["latitude", "longitude"]]},
        {"time": np.arange(-300, 900) / 10},
    )
    contents = Contents({row.station for row in rows}, [], {})
    results = Results(summary, isotropic, moho_surface(summary), {})
    front_page(results, findings, methods, contents, [], folder / "index.html", [], "station")
    for row in rows[:pages]:
        (folder / "stations" / row.station).mkdir(parents=True)
        (folder / "stations" / row.station / "index.html").write_text(f"<h1>{row.station}</h1>")
    return folder / "index.html"
