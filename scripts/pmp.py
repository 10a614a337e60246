"""Pick one station's PmP times."""

from lithoflow.pipeline.job import Job

job = Job(snakemake)

from lithoflow.methods.pmp import pick_pmp
from lithoflow.products.netcdf import open_product, write_product
from lithoflow.settings import Pmp

picks = pick_pmp(open_product(job.input.windows), job.section(Pmp), open_product(job.input.orientation))
write_product(picks, job.output.pmp)
