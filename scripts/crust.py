"""Stack H-κ, join it with PmP, and give every record its final status."""

from lithoflow.pipeline.job import Job

job = Job(snakemake)

from lithoflow.methods.common.records import rejections
from lithoflow.methods.crust import joint_crust
from lithoflow.methods.hk import hk_stack
from lithoflow.products.netcdf import open_product, write_product
from lithoflow.products.tables import finish_records
from lithoflow.settings import Hk

hk = hk_stack(open_product(job.input.prf, load=False), job.section(Hk), job.values["seed"])
write_product(hk, job.output.hk)
write_product(joint_crust(hk, open_product(job.input.pmp, load=False), job.values["seed"]), job.output.crust)
finish_records(
    job.input.candidates,
    [r for n in ("prf", "srf", "pmp") for r in rejections(open_product(job.input[n], load=False))],
    job.output.records,
)
