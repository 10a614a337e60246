"""Comparing a `Station` with what the workflow wrote."""

import obspy
import xarray as xr

from lithoflow import Station
from lithoflow.products.tables import read_csv
from lithoflow.settings.dependencies import PRODUCTS
from tests.support.runs import local_source

QUICK = {"inversion": {"enabled": False}}


def obspy_objects(folder):
    source = local_source(folder)
    waveforms = source["waveforms"] + ("" if source["waveforms"].endswith(".mseed") else "/*")
    return (
        obspy.read(waveforms),
        obspy.read_inventory(source["inventory"]),
        obspy.read_events(source["events"]),
    )


def quick_station(*objects, **sections):
    return Station.from_obspy(*objects, **QUICK | sections)


def assert_equals_the_workflow(station, run, with_neighbours=False):
    folder = run / "results" / "stations" / station.name
    names = [name for name in PRODUCTS if (folder / f"{name}.nc").exists()]
    assert len(names) >= 10
    for name in names:
        xr.testing.assert_equal(getattr(station, name), xr.load_dataset(folder / f"{name}.nc"))
    assert station.records.to_dict("records") == read_csv(folder / "records.csv")
    findings = [row for row in read_csv(run / "results/findings.csv") if row.pop("station") == station.name]
    if not with_neighbours:
        findings = [row for row in findings if row["code"] != "neighbours_contradict"]
        findings = [row | {"remedy": row["remedy"].partition(" Or pool the station")[0]} for row in findings]
    assert station.findings.to_dict("records") == findings
