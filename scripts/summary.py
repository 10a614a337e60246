"""Summarise all stations."""

from lithoflow.pipeline.job import Job

job = Job(snakemake)

from pathlib import Path

from lithoflow.files import read_json, write_bytes
from lithoflow.formats.inventory import read_station_xml
from lithoflow.formats.inventory_writing import merged, serialise
from lithoflow.products import summary
from lithoflow.products.findings import write_findings
from lithoflow.products.methods_text import methods_text
from lithoflow.products.netcdf import write_product, write_table
from lithoflow.products.state import State

states = [State.read(path) for path in job.input.states]
names = ("orientation", "prf", "isotropic", "hk", "srf", "srf_stack", "pmp", "crust")
stations = [
    summary.summarise_station(state, [Path(path).with_stem(name) for name in names])
    for path, state in zip(job.input.crusts, states)
]
text = methods_text({own.row.station: own.settings for own in stations}, {s.station: s.dois for s in states})
failures = read_json(job.input.search[0])["failures"] if job.input.search else {}
stations += summary.summarise_patterns(job.values["patterns"], [s.station for s in states], failures)
rows = [own.row for own in stations]
write_findings(job.output.findings, {own.row.station: own.findings for own in stations})
dataset = summary.summarise(rows)
write_product(dataset, job.output.dataset)
write_table(dataset, job.output.table, summary.COLUMNS)
summary.write_geojson(dataset, job.output.features)
write_bytes(job.output.methods, text.encode())
write_bytes(job.output.inventory, serialise(merged(map(read_station_xml, job.input.inventories))))
for row in rows:
    if row.status != "ok":
        job.warn(f"{row.station}: {row.status}: {row.detail}")
