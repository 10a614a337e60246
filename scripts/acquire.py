"""Cut one station's windows."""

from lithoflow.pipeline.job import Job

job = Job(snakemake)

from lithoflow.acquire import corrected
from lithoflow.acquire.sources import Order, Receipt
from lithoflow.acquire.station import Acquisition
from lithoflow.files import read_json, write_bytes, write_json
from lithoflow.formats import inventory_writing
from lithoflow.products.netcdf import write_product
from lithoflow.products.state import State
from lithoflow.products.tables import RECORD_COLUMNS, write_csv
from lithoflow.services.cache import request_retry

order = Order.from_dict(job.values["order"])
receipt = Receipt(**read_json(job.input.receipt[0])) if job.input.receipt else Receipt()
station = Acquisition(order, receipt, job.values["exclude"], refresh_index=bool(job.input.generated))
for family, window in job.values["windows"].items():
    write_product(station.windows(family, window), job.output[family], compress=False)
if station.status == "incomplete" and not receipt.status:  # the cache lost what was downloaded
    request_retry(order.cache, order.station)
spans = corrected.sensor_spans(station.history)
if order.source.inventory:
    inventory = inventory_writing.merged((root for _, root in station.roots), order.station)
else:
    inventory = corrected.from_headers(order.station, station.history, spans)
write_bytes(job.output.inventory, inventory_writing.serialise(inventory))
write_csv(job.output.records, RECORD_COLUMNS, station.records)
State(
    order.station,
    station.status,
    station.detail,
    station.findings(),
    inventory_writing.network_dois(inventory),
).write(job.output.state)
write_json(job.output.spans, spans)
