"""A station in memory: what it takes, what it keeps, and how it shows itself."""

import copy as copying
import sys

import numpy as np
import obspy
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st
from obspy.core import AttribDict

from lithoflow import Station
from lithoflow.errors import InputError
from lithoflow.interactive import progress
from lithoflow.settings import Hk, Prf
from lithoflow.settings.dependencies import PRODUCTS
from tests.support.archives import acquire
from tests.support.runs import run
from tests.support.stations import obspy_objects, quick_station

QUICK_PRODUCTS = [name for name in PRODUCTS if name != "inversion"]


def status(station, event, phase="P"):
    return station.records.set_index(["event_id", "phase"]).status[event, phase]


def test_it_finds_the_true_values_and_touches_neither_files_nor_arguments(example, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    given_objects, sections = copying.deepcopy(example), {"hk": {"vp": 6.3}}
    station = quick_station(*given_objects, **sections)
    assert station.orientation.misorientation.item() == pytest.approx(25, abs=1)
    assert station.summary.hk_moho_depth == pytest.approx(36, abs=0.5)
    assert given_objects == example and sections == {"hk": {"vp": 6.3}} and not list(tmp_path.iterdir())


def test_a_stream_that_is_changed_afterwards_changes_nothing(example, station):
    stream = example[0].copy()
    later = quick_station(stream, *example[1:])
    for trace in stream:
        trace.data[:] = 0
    xr.testing.assert_equal(later.prf, station.prf)


def test_each_product_is_computed_once_and_only_when_read(example):
    station = quick_station(*example)
    assert "not yet computed  orientation, prf" in repr(station)
    assert station.prf is station.prf
    assert (
        "48 records used" in repr(station) and "srf_stack" in repr(station).partition("not yet computed")[2]
    )
    assert "<table>" in station._repr_html_() and "25 ± 1°" in station._repr_html_()


CHANGES = [
    ({"hk": {"vp": 6.0}}, "hk crust"),
    ({"screening": {"fraction": 0.5}}, "srf_stack prf_stack"),
    ({"srf": {"distance": (65, 80)}}, "srf srf_stack"),
    ({"exclude": {"S": ["test0001"]}}, "srf srf_stack"),
    ({"pmp": {"min_depth": 20}}, "pmp crust"),
    ({"directional": {"enabled": False}}, "directional hk crust"),
    ({"prf": {"distance": (50, 80)}}, " ".join(QUICK_PRODUCTS)),
]


@pytest.mark.parametrize(("change", "touched"), CHANGES, ids=[next(iter(change)) for change, _ in CHANGES])
def test_replace_keeps_what_the_change_does_not_touch_and_equals_a_new_station(
    example, station, change, touched
):
    before = {name: getattr(station, name) for name in QUICK_PRODUCTS}
    changed, fresh = station.replace(**change), quick_station(*example, **change)
    assert [name for name in QUICK_PRODUCTS if getattr(changed, name) is not before[name]] == sorted(
        touched.split(), key=QUICK_PRODUCTS.index
    )
    for name in QUICK_PRODUCTS:
        xr.testing.assert_equal(getattr(changed, name), getattr(fresh, name))
    assert changed.records.equals(fresh.records) and changed.findings.equals(fresh.findings)


def test_a_dict_changes_its_keys_and_an_object_the_section(station):
    slow = station.replace(
        hk={"vp": np.float32(6), "depths": np.array([25, 50])}, start=obspy.UTCDateTime(2016, 1, 1)
    )
    assert slow.replace(hk={"resamples": 50}).settings.hk == Hk(vp=6, depths=(25, 50), resamples=50)
    assert slow.replace(hk=Hk(resamples=50)).settings.hk == Hk(resamples=50)
    assert station.settings.hk == Hk() and slow.settings.start.year == 2016


@pytest.mark.parametrize(
    ("sections", "message"),
    [
        ({"hk": {"vpp": 6}}, "unknown key 'hk.vpp': did you mean 'vp'"),
        ({"hkk": {"vp": 6}}, "unknown key 'hkk': did you mean 'hk'"),
        ({"hk": {"vp": 60}}, "hk.vp: should be less"),
        ({"hk": Prf()}, "hk takes a dict or Hk, not Prf"),
        ({"hk": 6.2}, "hk: should hold keys"),
        ({"depth": {"model": "absent.txt"}}, "depth.model: .*absent.txt"),
        ({"source": {"waveforms": "data"}}, "'source' is a setting of the workflow"),
        ({"station": "SY.OTHER"}, "stream has no trace of SY.OTHER, but of SY.TEST"),
        (
            {"acquire": {"bands": ["HH"]}},
            "inventory has .BH1 .BH2 .BHZ for SY.TEST: add one to acquire.bands",
        ),
    ],
)
def test_a_wrong_setting_is_named(example, sections, message):
    with pytest.raises(InputError, match=message):
        Station.from_obspy(*example, **sections)


def test_a_wrong_argument_is_named(example):
    stream, inventory, events = example
    masked = stream[:3].copy()
    for trace in masked:
        trace.data = np.ma.masked_all(len(trace))
    for arguments, message in [
        ((obspy.Stream(), inventory, events), "stream is empty"),
        ((masked, inventory, events), "stream holds no samples"),
        (("waveforms.mseed", inventory, events), "stream must be an ObsPy Stream.*not str"),
        ((stream, events, inventory), "inventory must be an ObsPy Inventory.*not Catalog"),
        ((stream, inventory, inventory), "events must be an ObsPy Catalog"),
        ((stream, inventory, obspy.Catalog()), "events is empty"),
        ((stream, inventory), "events is needed"),
        ((stream, None, events), "inventory is needed"),
        ((stream, obspy.read_inventory(), events), "inventory has no SY.TEST, but BW.RJOB"),
    ]:
        with pytest.raises(InputError, match=message):
            Station.from_obspy(*arguments)


def test_one_of_several_stations_must_be_chosen(example, station):
    other = example[0].copy()
    for trace in other:
        trace.stats.station, trace.data = "OTHER", trace.data[::-1]
    with pytest.raises(InputError, match=r"2 stations \(SY.OTHER SY.TEST\): choose one"):
        Station.from_obspy(other + example[0], *example[1:])
    xr.testing.assert_equal(
        quick_station(other + example[0], *example[1:], station="sy.test").prf, station.prf
    )


def test_a_missing_component_or_a_masked_gap_costs_only_its_record(copy, small):
    stream, inventory, events = copy.stream, copy.inventory, obspy_objects(small)[2]
    for number, stretch in ((1, slice(2700, 2800)), (2, slice(10, 20))):  # in the P window, and before it
        trace = copy.record(number)["Z"]
        trace.data = np.ma.array(trace.data, mask=False)
        trace.data[stretch] = np.ma.masked
    stream.remove(copy.record(0)["E"])
    station = quick_station(stream, inventory, events)
    assert [status(station, f"small000{n}") for n in range(4)] == ["missing_component", "gap", "used", "used"]
    vertical_only = quick_station(stream.select(component="Z"), inventory, events)
    assert vertical_only.prf.sizes["record"] == 0
    assert any("missing_component" in message for message in vertical_only.findings.message)


def test_mixed_sampling_rates_give_the_same_receiver_functions(small):
    stream, inventory, events = obspy_objects(small)
    expected = quick_station(stream, inventory, events).prf.radial
    stream.sort(["starttime", "channel"])
    for trace in stream[:4]:  # a whole record, and one channel of the next
        trace.interpolate(50, "lanczos", a=20)
    np.testing.assert_allclose(quick_station(stream, inventory, events).prf.radial, expected, atol=0.02)


@settings(max_examples=5)
@given(st.randoms(use_true_random=False))
def test_the_order_and_the_cuts_of_traces_do_not_matter(small, clean, random):
    stream, inventory, events = obspy_objects(small)
    pieces = []
    for trace in stream:
        cut = trace.stats.starttime + random.randrange(1, len(trace) - 1) * trace.stats.delta
        pieces += [trace.slice(None, cut), trace.slice(cut + trace.stats.delta * random.choice([-5, 1]))]
    random.shuffle(pieces)
    windows = quick_station(pieces, inventory, events)._result("windows_p")
    np.testing.assert_array_equal(windows.waveform, clean.p.waveform)


def test_sac_headers_stand_in_for_the_inventory_and_the_events(shared, tmp_path):
    stream = obspy.read(str(shared / "kaapvaal/*/XA.SA31.*"))
    from_files = acquire(tmp_path, {"waveforms": shared / "kaapvaal"}, "XA.SA31").p
    xr.testing.assert_equal(quick_station(stream)._result("windows_p"), from_files)
    for trace in stream:  # ObsPy leaves the header's `b` as it was
        trace.data, trace.stats.starttime = trace.data[7:], trace.stats.starttime + 7 * trace.stats.delta
    trimmed = quick_station(stream)._result("windows_p").waveform[..., 100:-100]
    np.testing.assert_allclose(
        trimmed, from_files.waveform[..., 100:-100], atol=2e-3 * abs(trimmed).max().item()
    )


def test_the_stats_of_rfstats_stand_in_too():
    import rf

    stream = rf.read_rf()
    for trace in stream:
        trace.stats.sac = AttribDict()
    assert quick_station(stream).prf.sizes["record"] == 3


def test_long_work_shows_progress(example, monkeypatch, capsys):
    assert quick_station(*example).orientation.sizes["epoch"] and not capsys.readouterr().err
    monkeypatch.setattr(progress, "DELAY", 0)
    monkeypatch.setattr(progress, "_TICK", 0.001)
    assert quick_station(*example).srf_stack.sizes["record"]
    assert "SY.TEST: " in capsys.readouterr().err


def test_importing_loads_nothing_heavy_and_never_snakemake():
    code = (
        "import sys, lithoflow; assert 'numpy' not in sys.modules\n"
        "lithoflow.Station; print([name for name in ('snakemake', 'numba') if name in sys.modules])"
    )
    assert run([sys.executable, "-c", code]).strip() == "[]"
