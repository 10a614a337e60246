"""Metadata and headers that contradict themselves, and gaps that were hidden."""

import numpy as np
import obspy
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from obspy.signal.rotate import rotate_ne_rt, rotate_zne_lqt

from lithoflow.acquire.windows.traces import check_samples
from lithoflow.errors import Rejection
from lithoflow.formats.waveforms.segments import Segment
from lithoflow.synthetic.motion import band_noise
from tests.support.archives import Copy
from tests.support.rewriting import PB01_EVENTS, Rewriting, process


def moved(small, folder):
    """The small station, which after three events moves 5 km north and joins another network."""
    copy = Copy(small, folder)
    change = obspy.UTCDateTime(copy.rows[-1][1]) - 86400
    later = copy.inventory[0].copy()
    for network, doi, site in ((copy.inventory[0], "10.1/first", "Old"), (later, "10.1/second", "New")):
        network.identifiers, network[0].site.name = [f"DOI:{doi}"], site
    for node in (copy.station, *copy.station):
        node.end_date = change
    for node in (later[0], *later[0]):
        node.start_date, node.latitude = change, 10.045
    copy.inventory.networks.append(later)
    return copy, str(change.date)


def test_sites_apart_are_not_stacked(small, tmp_path):
    copy, change = moved(small, tmp_path)
    result = copy.acquire()
    assert result.status["small0003", "P"] == result.status["small0003", "S"] == "other_site"
    assert "5 km apart" in result.findings["several_sites"] and result.p.sizes["record"] == 3
    assert (result.p.attrs["station_latitude"], result.p.attrs["station_site"]) == (10, "Old")
    assert result.acquisition.survey.sites.dois == ["10.1/first"]
    result = copy.acquire(start=change)
    assert (result.p.attrs["station_latitude"], result.p.attrs["station_site"]) == (10.045, "New")
    assert result.acquisition.survey.sites.dois == ["10.1/second"] and not result.findings
    result = copy.acquire(acquire={"max_site_distance": 10})
    assert result.p.sizes["record"] == 4 and not result.findings


def test_coordinates_that_disagree_or_stand_for_none(small, tmp_path):
    copy = Copy(small, tmp_path)
    copy.station.latitude = -10
    assert "-10°" in copy.acquire().findings["coordinates_disagree"]
    copy.station.latitude = 10
    for channel in copy.station:
        channel.latitude = channel.longitude = 0
    result = copy.acquire()
    assert result.p.sizes["record"] == 4 and result.p.attrs["station_longitude"] == 20
    copy.station.latitude = copy.station.longitude = 0
    assert "placeholder_coordinates" in copy.acquire().findings


def test_components_that_name_three_earthquakes(shared, tmp_path):
    result = process(tmp_path, {"waveforms": shared / "as_stored/headers_disagree/data"}, "IU.BBSR")
    assert result.status == {"20091113T030558": "conflicting_headers"}


def test_lqt_is_not_read_as_zne(shared, tmp_path):
    station = Rewriting(tmp_path)

    def into_the_ray_frame(event, *files):
        for file, samples, code in zip(
            files,
            rotate_zne_lqt(*(file.data for file in files), station.ray(event)[1], 20),
            ("BHL", "BHQ", "BHT"),
        ):
            file.data, file.kcmpnm = samples.astype(np.float32), code

    result = station.process(station.write_sac(into_the_ray_frame))
    assert result.used == [] and "LQT" in result.findings["bad_orientation"]


def test_rotated_files_with_the_sensor_s_old_angles(shared, tmp_path):
    station = Rewriting(tmp_path)
    # The worst case: the old azimuth points straight at one of the events.
    old = next(station.ray(event)[1] for event, _ in station.records() if event.event_id == PB01_EVENTS[1])

    def rotate(event, z, north, east):
        rotated = rotate_ne_rt(north.data, east.data, station.ray(event)[1])
        for file, samples, code, azimuth in zip((north, east), rotated, ("BHR", "BHT"), (old, old + 90)):
            file.data, file.kcmpnm, file.cmpaz = samples.astype(np.float32), code, azimuth % 360

    result = station.process(station.write_sac(rotate))
    assert len(result.used) == 6 and (result.prf.radial[0].sel(time=0) > 0.2).all()


def test_rotated_files_under_their_old_names(shared, tmp_path):
    station = Rewriting(tmp_path, "l70", 12)
    for event, traces in station.records():
        rotated = rotate_ne_rt(traces["N"].data, traces["E"].data, station.ray(event)[1])
        traces["N"].data, traces["E"].data = (samples.astype(np.float32) for samples in rotated)
    result = station.process()
    assert "already_rotated" in result.findings and set(result.prf.rejected_status.values) == {
        "bad_orientation"
    }
    assert result.used == []


def test_aftershocks_without_a_magnitude_yield_to_their_main_shocks(shared, tmp_path):
    station = Rewriting(tmp_path)
    main = station.events
    after = main.assign(
        event_id="a" + main.event_id, time=main.time + 25, latitude=main.latitude - 2, magnitude=np.nan
    )
    station.events = pd.concat([main, after])
    assert station.process().used == PB01_EVENTS


def test_an_interpolated_gap_costs_its_record(shared, tmp_path):
    station = Rewriting(tmp_path)
    event, traces = next(pair for pair in station.records() if pair[0].event_id == PB01_EVENTS[0])
    onset, north = station.ray(event)[0], traces["N"]
    pieces = obspy.Stream([north.slice(endtime=onset - 2), north.slice(onset + 28)])
    north.data = pieces.merge(fill_value="interpolate")[0].data
    result = station.process()
    assert result.status[PB01_EVENTS[0]] == "gap" and result.used == PB01_EVENTS[1:]


@given(
    seed=st.integers(0, 999), start=st.integers(60, 1600), length=st.integers(40, 600), whole=st.booleans()
)
def test_any_straight_line_is_found_and_only_that(seed, start, length, whole):
    samples = 300 * band_noise(np.random.default_rng(seed), (2400,), 0.05, (0.1, 3.0))
    samples[1200:] *= 10 ** (seed % 4)  # P, up to a thousand times the noise
    check_samples(Segment("", "BHZ", 0, 20, samples.round() if whole else samples), True)
    samples[start : start + length] = np.linspace(samples[start], samples[start + length], length)
    with pytest.raises(Rejection, match="straight line|constant"):
        check_samples(Segment("", "BHZ", 0, 20, samples.round() if whole else samples), True)
