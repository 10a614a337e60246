"""Sum up all stations."""

from collections import defaultdict

from lithoflow.acquire.file_listing import FileRow, LocalSource, file_account
from lithoflow.files import read_json, write_bytes
from lithoflow.formats.stations.station_xml import read_station_xml
from lithoflow.formats.stations.station_xml_writing import merged, serialise
from lithoflow.inputs.crust_tables import crust_rows, reference_table
from lithoflow.inputs.tables import lines_in_words
from lithoflow.jobs.job import Job
from lithoflow.jobs.script import run
from lithoflow.products.acquisition_state import State
from lithoflow.products.findings import finding, write_findings
from lithoflow.products.isotropic_section import isotropic_section
from lithoflow.products.methods_text.references import bibtex
from lithoflow.products.netcdf import write_table
from lithoflow.products.storage import read_in_turn
from lithoflow.products.summary.row import COLUMNS, OVERVIEW_COLUMNS
from lithoflow.products.summary.stations import rows_of, summarise_station, write_geojson
from lithoflow.products.tables import write_csv
from lithoflow.settings import Network
from lithoflow.stages.reference import compare_with_reference
from lithoflow.stages.summary import Sources, network_summary


def main(job: Job) -> None:
    states = [State.read(path) for path in job.paths("states")]
    local_sources = [LocalSource(*fields) for fields in job.value("sources")]
    account = file_account(local_sources, {state.station: state.files for state in states})
    write_csv(job.path("files"), FileRow._fields, account.rows)
    for state in states:
        state.findings.extend(account.findings.get(state.station, []))
    products_by_station = defaultdict(list)
    products_by_name = defaultdict(list)
    for path in job.paths("products"):
        products_by_station[path.parent.name].append(path)
        products_by_name[path.stem].append(path)
    stations = [
        summarise_station(state, read_in_turn(products_by_station[state.station])) for state in states
    ]
    failed_searches = read_json(job.path("search"))["failures"] if job.paths("search") else {}
    sources = Sources(states, job.value("patterns"), failed_searches, job.value("unread_files"))
    inversions = (file for _, file in read_in_turn(products_by_name["inversion"]))
    summary = network_summary(
        stations,
        inversions,
        sources,
        job.section(Network),
        job.value("depth.datum"),
        job.value("seed"),
        bool(job.value("images")),
    )
    if (reference := job.value("reference")) and summary.findings:
        published = crust_rows(reference_table(reference))
        _, lines = compare_with_reference(rows_of(summary.table), published, job.value("reference_distance"))
        if lines:
            unmatched = finding("reference_unmatched", path=reference, lines=lines_in_words(lines))
            summary.findings[min(summary.findings)].append(unmatched)

    job.write("surface", summary.surface)
    job.write("dataset", summary.table)
    job.write("isotropic", isotropic_section(file for _, file in read_in_turn(products_by_name["isotropic"])))
    write_table(summary.table, job.path("table"), COLUMNS)
    write_table(summary.table, job.path("overview"), OVERVIEW_COLUMNS)
    write_geojson(summary.table, job.path("features"))
    write_findings(job.path("findings"), summary.findings)
    write_bytes(job.path("methods"), summary.methods.encode())
    write_bytes(job.path("references"), bibtex(summary.methods).encode())
    write_bytes(job.path("inventory"), serialise(merged(map(read_station_xml, job.paths("inventories")))))


if __name__ == "__main__":
    run(
        main,
        lists=["states", "products", "inventories", "search"],
        outputs=[
            "table",
            "overview",
            "findings",
            "dataset",
            "surface",
            "isotropic",
            "features",
            "inventory",
            "methods",
            "references",
            "files",
        ],
    )
