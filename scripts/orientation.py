"""Measure a sensor's orientation, and write its StationXML with the measured azimuths."""

from lithoflow.acquire.sensors.corrected_metadata import Span, with_measured_azimuths
from lithoflow.files import read_json, write_bytes
from lithoflow.formats.stations.station_xml import read_station_xml
from lithoflow.formats.stations.station_xml_writing import serialise
from lithoflow.jobs.job import Job
from lithoflow.jobs.script import run
from lithoflow.settings import Orientation, Prf
from lithoflow.stages.orientation import station_orientation


def main(job: Job) -> None:
    orientation = station_orientation(
        job.open("windows"),
        job.open("rayleigh"),
        Prf(**job.value("prf.of_all_events")),
        job.section(Orientation),
        job.value("seed"),
    )
    job.write("orientation", orientation)
    spans = [Span(*span) for span in read_json(job.path("spans"))]
    corrected = with_measured_azimuths(read_station_xml(job.path("inventory")), spans, orientation)
    write_bytes(job.path("corrected_inventory"), serialise(corrected))


if __name__ == "__main__":
    run(
        main,
        inputs=["windows", "rayleigh", "spans", "inventory"],
        outputs=["orientation", "corrected_inventory"],
    )
