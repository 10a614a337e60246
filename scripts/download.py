"""Bring one station's data into the cache."""

from lithoflow.pipeline.job import Job

job = Job(snakemake)

from lithoflow.acquire.download import download
from lithoflow.acquire.sources import Order
from lithoflow.files import write_json
from lithoflow.services.cache import request_retry

order = Order.from_dict(job.values["order"])
receipt = download(order, snakemake.params.options)
if receipt.status:
    request_retry(order.cache, order.station)
    job.warn(f"{order.station} is {receipt.status}: {receipt.detail}")
write_json(job.output[0], vars(receipt))
