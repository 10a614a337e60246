"""Compute a library's Green's functions for one source depth, into the cache."""

from lithoflow.control.library import Library
from lithoflow.files import read_json, write_json
from lithoflow.jobs.job import Job
from lithoflow.jobs.script import run


def main(job: Job) -> None:
    library = Library(*read_json(job.value("description")))
    path = library.complete(job.value("download.cache"), job.value("source_depth"))
    write_json(job.path("depth"), {"file": str(path)})
    job.kept_files.append(path)


if __name__ == "__main__":
    run(main, outputs=["depth"])
