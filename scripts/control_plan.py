"""Name the Green's functions that a station's control needs."""

from pathlib import Path

from lithoflow.files import read_json, write_json
from lithoflow.jobs.job import Job
from lithoflow.jobs.script import run
from lithoflow.settings import Control
from lithoflow.stages.control import control_plan


def main(job: Job) -> None:
    plan = control_plan(job.open("srf"), job.open_if_given("inversion"), job.section(Control))
    # Many stations may name one library, so its description is the output of none of them.
    description = Path(job.value("libraries"), f"{plan['name']}.json")
    if read_json(description) is None:
        write_json(description, plan["library"])
    write_json(job.path("plan"), plan)
    job.kept_files.append(description)


if __name__ == "__main__":
    run(main, inputs=["srf"], lists=["inversion"], outputs=["plan"])
