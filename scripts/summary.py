"""Summarise all stations."""

from lithoflow.pipeline.job import Job

job = Job(snakemake)

from pathlib import Path

from lithoflow.files import read_json, write_bytes
from lithoflow.formats.inventory import read_station_xml
from lithoflow.formats.inventory_writing import merged, serialise
from lithoflow.products import summary
from lithoflow.products.methods_text import methods_text
from lithoflow.products.netcdf import write_product, write_table

states = [read_json(path) for path in job.input.states]
rows = [summary.station_row(Path(path).parent, state) for path, state in zip(job.input.crusts, states)]
text = methods_text(
    {row["station"]: row["settings"] for row in rows}, {s["station"]: s["dois"] for s in states}
)
failures = read_json(job.input.search[0])["failures"] if job.input.search else {}
rows += summary.pattern_rows(job.values["patterns"], [row["station"] for row in rows], failures)
dataset = summary.summarise(rows)
write_product(dataset, job.output.dataset)
write_table(dataset, job.output.table, summary.COLUMNS)
summary.write_geojson(dataset, job.output.features)
write_bytes(job.output.methods, text.encode())
write_bytes(job.output.inventory, serialise(merged(map(read_station_xml, job.input.inventories))))
for row in rows:
    if row["status"] != "ok":
        job.warn(f"{row['station']}: {row['status']}: {row['detail']}")
