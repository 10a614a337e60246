"""Files and metadata that do not quite meet, and records that are not quite whole."""

from copy import deepcopy

import numpy as np
import obspy
import pandas as pd
import pytest
import yaml
from obspy.io.sac import SACTrace

from lithoflow.methods.hk import hk_stack
from lithoflow.methods.srf import s_receiver_functions
from lithoflow.methods.stacking import stack_receiver_functions
from tests.support.archives import acquire, assert_same_windows
from tests.support.rewriting import PB01_EVENTS, Rewriting, process
from tests.support.services import Centre
from tests.support.windows import picks_of


def relocate(copy, location):
    for trace in copy.stream:
        trace.stats.location = location


def add_sensor(copy, location):
    spare = deepcopy(copy.station.channels[:3])
    for channel in spare:
        channel.location_code = location
    copy.station.channels += spare


def test_codes_are_joined_where_there_is_one_reading(copy, clean):
    relocate(copy, "00")
    assert_same_windows(result := copy.acquire(), clean, 0)
    assert "00.BHZ" in result.findings["codes_joined"]
    for trace in copy.stream:
        trace.stats.network = ""
    assert_same_windows(copy.acquire(), clean, 0)


def test_otherwise_both_sides_are_listed_with_the_setting_that_joins_them(copy, clean):
    relocate(copy, "00")
    add_sensor(copy, "10")
    message = copy.acquire().findings["codes_differ"]
    assert "codes 00.BHE 00.BHN 00.BHZ" in message and "10.BHZ" in message and "acquire.rename" in message
    assert_same_windows(copy.acquire(acquire={"rename": {"00.BH": "10.BH"}}), clean, 0)
    for trace in copy.stream:
        trace.stats.station, trace.stats.location = "OLD", ""
    assert "but of SY.OLD" in copy.acquire().findings["no_files"]
    assert_same_windows(copy.acquire(acquire={"name_in_files": "SY.OLD"}), clean, 0)


@pytest.mark.parametrize(("band", "used"), [("DP", True), ("HN", False)])
def test_geophones_are_accepted_and_other_bands_named(copy, clean, band, used):
    for trace in copy.stream:
        trace.stats.channel = band + trace.stats.channel[-1]
    for channel in copy.station:
        channel.code = band + channel.code[-1]
    result = copy.acquire()
    assert (
        result.status == clean.status
        if used
        else ".HNZ for SY.SMALL: add one to acquire.bands" in result.state["detail"]
    )


def set_headers(**columns):
    def edit(event, *files):
        for name, values in columns.items():
            for file, value in zip(files, values if isinstance(values, tuple) else (values,) * 3):
                setattr(file, name, value)

    return edit


def two_digit_year(event, *files):
    for file in files:
        file.nzyear -= 2000


def place_in_vertical_only(event, z, north, east):
    north.stla = north.stlo = east.stla = east.stlo = None


@pytest.mark.parametrize(
    ("edit", "options"),
    [
        (set_headers(kcmpnm=("Z", "N", "E")), {"with_inventory": True}),
        (
            set_headers(kcmpnm=("U", "N", "E"), knetwk=None, kstnm="N.ABCH", cmpaz=None, cmpinc=None),
            {"name": "N.ABCH"},
        ),
        (set_headers(kcmpnm=("BHZ", "north", "E-W")), {}),
        (two_digit_year, {}),
        (place_in_vertical_only, {}),
        (set_headers(), {"ascii": True}),
    ],
)
def test_sac_as_people_write_it(shared, tmp_path, edit, options):
    station = Rewriting(tmp_path)
    source = station.write_sac(edit, ascii=options.get("ascii", False))
    result = station.process(
        station.write(**source) if "with_inventory" in options else source, options.get("name")
    )
    assert len(result.used) == 6 and abs(result.orientation.misorientation.item()) < 5


def test_an_origin_at_the_reference_time_can_be_stated(shared, tmp_path):
    station = Rewriting(tmp_path)
    result = station.process(station.write_sac(set_headers(o=None)), acquire={"sac_origin": "reference"})
    assert len(result.used) == 6 and not any(code.startswith("origin") for code in result.findings)


@pytest.mark.parametrize(
    ("name", "functions"), [("origin_is_reference", 1), ("mixed_component_names", 0), ("window_edge", 0)]
)
def test_real_files_as_their_owners_keep_them(shared, tmp_path, monkeypatch, name, functions):
    """Each gives its window. Two of them hold little but noise."""
    monkeypatch.chdir(shared / "as_stored" / name)
    config = yaml.safe_load((shared / "as_stored" / name / "run.yaml").read_text())
    result = process(tmp_path, config["source"], config["stations"][0])
    assert list(result.status.values()) == ["used"] and len(result.used) == functions
    assert set(result.prf.rejected_status.values) <= {"low_snr", "no_onset"}
    assert not functions or result.prf.correction.item() == pytest.approx(114, abs=10)


def test_overlapping_cuts_each_serve_their_own_event(shared, tmp_path):
    station = Rewriting(tmp_path)
    source = station.write_sac()
    for number in range(3):
        file = SACTrace.read(tmp_path / f"data/{PB01_EVENTS[0]}/{number}.sac")
        file.data, file.o, file.evla, file.evlo = 2 * (file.data - file.data.mean()), -900.0, -56.0, -27.0
        file.write(str(station.path(f"data/earlier/{number}.sac")))
    assert len(station.process(source).used) == 6


def test_miniseed_cuts_that_were_demeaned_apart_are_no_conflict(copy, clean):
    source = copy.write()
    later = obspy.Stream(
        [trace.slice(trace.stats.starttime + 150).copy() for trace in copy.record(1).values()]
    )
    for trace in later:
        trace.data = trace.data + 77
    later.write(copy.folder / "next event.mseed", "MSEED")
    assert_same_windows(acquire(copy.folder / "cache", source | {"waveforms": copy.folder}), clean)


def test_qaidam_loses_no_record_to_an_overlap(shared, tmp_path):
    for name in ("QB.QB35", "QB.QB66"):
        result = acquire(tmp_path, {"waveforms": shared / "qaidam/sac"}, name)
        assert (
            not {"overlap_conflict", "gap"} & set(result.status.values()) and result.p.sizes["record"] >= 28
        )


def cut_files(station, before, after, events=slice(None)):
    for event, traces in list(station.records())[events]:
        onset = station.ray(event)[0]
        for trace in traces.values():
            trace.trim(onset - before, onset + after)


@pytest.mark.long
@pytest.mark.parametrize(
    ("before", "after", "note"),
    [
        (29.7, 89.5, None),
        (12, 62, "short_p_windows"),
        (7, 90, "short_p_windows"),
        (20, 45, "window_shortened"),
    ],
)
def test_short_p_files_give_the_same_crust(shared, tmp_path, before, after, note):
    station = Rewriting(tmp_path, "crust52", 20)
    true = hk_stack(station.process().prf)
    cut_files(station, before, after)
    result = station.process()
    assert len(result.used) >= 19 and {"short_p_windows", "window_shortened"} & set(result.findings) >= {
        note
    } - {None}
    assert hk_stack(result.prf).moho_depth == pytest.approx(true.moho_depth.item(), abs=1)


def test_a_cut_to_the_nearest_sample_is_whole_and_a_great_loss_is_told(shared, tmp_path):
    station = Rewriting(tmp_path, "crust52", 12)
    cut_files(station, 30, 60)
    assert len(station.process().used) == 12
    cut_files(station, 30, 20, slice(0, 4))
    result = station.process()
    assert (
        "4 of 12 P records are refused as incomplete_window (MHZ ends at" in result.findings["records_lost"]
    )


@pytest.mark.long
@pytest.mark.parametrize(
    ("qualities", "scale", "shift", "code"),
    [("DQ", 2, 0, "better_copy_used"), ("RM", 1, 0.7, "better_copy_used"), ("DD", 1, 0.7, "copies_retimed")],
)
@pytest.mark.parametrize("names", ["ab", "ba"])
def test_of_two_copies_the_better_is_used(shared, tmp_path, qualities, scale, shift, code, names):
    station = Rewriting(tmp_path)
    clean, worse = station.process(), station.stream.copy()
    for trace in worse:
        trace.data, trace.stats.starttime = trace.data * scale, trace.stats.starttime - shift
    for stream, quality, name in zip((worse, station.stream), qualities, names):
        for trace in stream:
            trace.stats.mseed = {"dataquality": quality}
        stream.write(station.path(f"copies/{name}.mseed"), "MSEED")
    result = station.process(station.write(waveforms=tmp_path / "copies"))
    assert result.used == PB01_EVENTS and code in result.findings
    np.testing.assert_array_equal(result.windows.p.waveform, clean.windows.p.waveform)


def test_a_refusal_says_which_end_is_missing(shared, tmp_path):
    station = Rewriting(tmp_path, "crust52", 6)
    cut_files(station, 1, 200, slice(0, 1))
    cut_files(station, 60, 25, slice(1, 2))
    detail = station.process().windows.detail
    first, second = (detail[name, "P"] for name in station.events.event_id[:2])
    assert "begins at" in first and "ends" not in first and "ends at" in second and "begins" not in second


def test_short_s_files_shorten_the_window(shared, tmp_path):
    station = Rewriting(tmp_path, "l70", 60)
    onsets = (
        station.process(srf={"phases": ["S"]}).windows.s.onset.values.astype("datetime64[ms]").astype(float)
        / 1e3
    )
    for onset, (_, traces) in zip(onsets, list(station.records()), strict=True):
        for trace in traces.values():
            trace.trim(obspy.UTCDateTime(onset - 60), obspy.UTCDateTime(onset + 50))
    result = station.process()
    assert "srf.window was cut to -60 to 50" in result.findings["window_shortened"]
    moho = picks_of(stack_receiver_functions(s_receiver_functions(result.windows.s)), "moho")
    assert moho.pick_depth.item() == pytest.approx(35, abs=3)


@pytest.mark.parametrize("fault", ["flat", "weak", "conflicting", "downloaded"])
def test_a_faulty_first_sensor_gives_way(copy, clean, tmp_path, fault):
    add_sensor(copy, "10")
    spare = copy.stream.copy()
    for trace in spare:
        trace.stats.location = "10"
    if fault == "conflicting":
        copy.station.channels.append(deepcopy(copy.channels["N"]))
        copy.station.channels[-1].azimuth = 40
    for trace in copy.stream.select(component="E") if fault != "conflicting" else []:
        trace.data = trace.data * 1e-4 if fault == "weak" else trace.data * 0
    copy.stream += spare
    if fault == "downloaded":
        copy.write()
        with Centre(copy.folder) as centre:
            result = acquire(tmp_path / "cache", centre.source, start="2015-01-01", end="2021-01-01")
    else:
        result = copy.acquire()
    assert_same_windows(result, clean)
    assert result.state["status"] == "" and all(name.startswith("10.") for name in result.p.sensor.values)


def test_n_and_e_listed_beside_1_and_2(copy, clean):
    copy.station.channels += deepcopy([copy.channels["N"], copy.channels["E"]])
    copy.rename(N="1", E="2")
    assert_same_windows(copy.acquire(), clean, 0)


def test_overlapping_epochs_either_side_of_north_are_one(copy, clean):
    copy.station.channels.append(again := deepcopy(copy.channels["N"]))
    again.azimuth, again.start_date = 359.9, again.start_date + 7e7
    assert_same_windows(result := copy.acquire(), clean, 0)
    assert len(set(result.p.sensor.values)) == 1


def test_of_two_agencies_the_larger_magnitude_wins(shared, tmp_path):
    station = Rewriting(tmp_path)
    events = station.events
    other = events.assign(
        event_id="b" + events.event_id, time=events.time - 1, magnitude=events.magnitude - 0.7
    )
    station.events = pd.concat([events, other])
    assert station.process().used == PB01_EVENTS


def test_a_folder_of_catalogues_may_hold_other_files(copy, clean):
    source = copy.write()
    (copy.folder / "README.txt").write_text("notes\n")
    assert (
        acquire(copy.folder / "cache", source | {"events": copy.folder, "inventory": copy.folder}).status
        == clean.status
    )


def test_stages_that_contradict_the_sensitivities_are_reported(copy):
    for channel in copy.station:
        channel.response = obspy.read_inventory()[0][0][0].response
    assert not copy.acquire().findings
    copy.channels["E"].response.response_stages[0].stage_gain *= 2
    assert "gains_contradict" in copy.acquire().findings
