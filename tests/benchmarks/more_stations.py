"""Real stations as their owners store them, each run from its own `run.yaml`: part of `make validation`."""

import tempfile
from pathlib import Path

import pandas as pd
import yaml

from lithoflow.products.netcdf import open_product
from tests.support.runs import SHARED, snakemake

_SETS = SHARED / "more_stations"
_ANSWER = ["moho_depth", "moho_lower", "moho_upper", "moho_resolved"]


def run(stored, folder):
    config = yaml.safe_load((stored / "run.yaml").read_text())
    config["source"] = {key: str(stored / path) for key, path in config["source"].items()}
    snakemake(folder, config | {"report": {"enabled": False}}, timeout=3600)
    return pd.read_csv(folder / "results/summary.csv", index_col="station")


def main(scratch):
    published = pd.read_csv(_SETS / "published.csv").groupby("station").moho_depth.median()
    for stored in sorted(path.parent for path in _SETS.glob("*/run.yaml")):
        results = scratch / stored.name / "results"
        summary = run(stored, results.parent).assign(published=published)
        holds = summary.published.between(summary.moho_lower, summary.moho_upper)
        findings = pd.read_csv(results / "findings.csv")
        print(
            f"{stored.name}: {summary.moho_resolved.sum()} of {len(summary)} resolved;",
            f"the intervals hold {holds.sum()} of {summary.published.count()} published depths;",
            f"{(findings.code == 'inversion_poor_fit').sum()} are poorly fitted",
        )
        print(summary[[*_ANSWER, "published"]].round(1).to_string(header=False))
        for message in findings.message[findings.code == "split_in_ps_times"]:
            print(message)
    litang = open_product(scratch / "litang_around/results/stations/SC.LTA/directional.nc")
    print(litang[["fast_axis", "split_time", "split_time_lower", "split_time_upper"]].to_pandas().round(2))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder))
