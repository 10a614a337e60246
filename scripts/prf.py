"""Measure one station's orientation, then its P receiver functions and their harmonic terms."""

from lithoflow.pipeline.job import Job

job = Job(snakemake)

from lithoflow.acquire.corrected import Span, with_measured_azimuths
from lithoflow.files import read_json, write_bytes
from lithoflow.formats.inventory import read_station_xml
from lithoflow.formats.inventory_writing import serialise
from lithoflow.methods.common.migration import with_piercing_points
from lithoflow.methods.harmonics import isotropic_receiver_function
from lithoflow.methods.health import sensor_orientation
from lithoflow.methods.prf import p_receiver_functions
from lithoflow.products.netcdf import open_product, write_product
from lithoflow.settings import Depth, Orientation, Prf

settings, depth, seed = job.section(Prf), job.section(Depth), job.values["seed"]
turning = job.section(Orientation)
windows = open_product(job.input.windows)
orientation = sensor_orientation(windows, settings, turning, seed)
prf = with_piercing_points(p_receiver_functions(windows, settings, orientation), "P", depth)
write_product(orientation, job.output.orientation)
write_product(prf, job.output.prf)
write_product(isotropic_receiver_function(prf, depth, turning.resamples, seed), job.output.isotropic)
spans = [Span(*span) for span in read_json(job.input.spans)]
inventory = with_measured_azimuths(read_station_xml(job.input.inventory), spans, orientation)
write_bytes(job.output.inventory, serialise(inventory))
