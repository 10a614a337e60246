"""Compute one station's S receiver functions."""

from lithoflow.pipeline.job import Job

job = Job(snakemake)

from lithoflow.methods.common.migration import with_piercing_points
from lithoflow.methods.srf import s_receiver_functions
from lithoflow.products.netcdf import open_product, write_product
from lithoflow.settings import Depth, Srf

srf = s_receiver_functions(
    open_product(job.input.windows), job.section(Srf), open_product(job.input.orientation)
)
write_product(with_piercing_points(srf, "S", job.section(Depth)), job.output.srf)
