"""One stack for a station, text tables, and other programs' S receiver functions."""

import json

import h5py
import numpy as np
import obspy
import pytest
from obspy.io.sac import SACTrace

from lithoflow.acquire.imported.station import ImportedStation
from lithoflow.acquire.sources import WindowSettings
from lithoflow.errors import InputError
from lithoflow.methods.inversion import invert
from lithoflow.methods.srf import s_receiver_functions
from lithoflow.methods.stacking import stack_receiver_functions
from lithoflow.pipeline.planning.plan import Plan
from lithoflow.products.findings import findings_of
from lithoflow.settings import Inversion
from lithoflow.settings.loading import Configuration
from lithoflow.stages.srf import station_srf
from tests.support.functions import KM_PER_DEGREE, MOHO, TIME, import_functions, pairs, write_functions
from tests.support.windows import windows

PAIR = pairs()[5]
TABLE = {
    "columns": ["time", "radial", "transverse"],
    "slowness": PAIR.slowness,
    "gauss": 2.5,
    "spike": "height",
}
ROWS = np.column_stack([TIME, *PAIR.traces])


def read_table(path, **imported):
    return import_functions(path, path.parent / ".cache", imported=TABLE | imported)


@pytest.mark.parametrize(
    ("head", "between", "decimal", "encoding"),
    [("# t R T", " ", ".", "ascii"), ("Time (s),R,T", ",", ".", "utf-8-sig"), ("Zeit;R;T", ";", ",", "cp1252"),
     ("", "\t", ",", "utf-16")],
)  # fmt: skip
def test_a_text_table_as_people_save_it(tmp_path, head, between, decimal, encoding):
    lines = [between.join(f"{value:.6f}".replace(".", decimal) for value in row) for row in ROWS]
    (tmp_path / "rf.csv").write_bytes("\r\n".join([head, *lines]).encode(encoding))
    result = read_table(tmp_path / "rf.csv")
    np.testing.assert_allclose(result.prf.radial[-1, 0], PAIR.traces[0], atol=1e-4)
    assert "functions_stacked" in result.findings


@pytest.mark.parametrize(
    ("rows", "head", "message"),
    [
        (np.delete(ROWS, 200, axis=0), "", "line 201: the time steps"),
        (ROWS[:, :2], "", "it has 2 columns"),
        (ROWS[:, [0, 2, 1]], "time transverse radial", "is in column"),
        (ROWS * [1000, 1, 1], "", "give seconds"),
    ],
)
def test_a_wrong_table_is_refused_with_its_cause(tmp_path, rows, head, message):
    np.savetxt(tmp_path / "rf.txt", rows, header=head)
    with pytest.raises(InputError, match=f"rf.txt: .*{message}"):
        read_table(tmp_path / "rf.txt")


def test_tables_in_a_folder_go_by_their_names_and_one_table_serves_one_station(tmp_path):
    np.savetxt(tmp_path / "SY.TEST.txt", ROWS)
    np.savetxt(tmp_path / "SY.TEST2.txt", ROWS * [1, 0.5, 1])
    prf = import_functions(tmp_path, tmp_path / ".cache", imported=TABLE).prf
    assert prf.sizes["record"] == 1 and prf.radial[-1].max() == pytest.approx(ROWS[:, 1].max(), rel=0.01)
    config = {
        "stations": ["SY.A", "SY.B"],
        "imported": TABLE,
        "download": {"cache": str(tmp_path / ".cache")},
    }
    with pytest.raises(InputError, match="both given the table"):
        Plan(Configuration(config | {"source": {"receiver_functions": str(tmp_path / "SY.TEST.txt")}}))


def test_one_stack_gives_the_moho_and_a_larger_stated_error_a_wider_interval(tmp_path):
    widths = []
    for error in (0.0, 0.06):
        np.savetxt(path := tmp_path / f"{error}.txt", np.column_stack([ROWS[:, :2], 0 * TIME + error]))
        prf = read_table(path, columns=["time", "radial", "error"]).prf
        inversion = invert(prf, Inversion(effort=0.3))
        assert inversion.moho_depth_lower < MOHO < inversion.moho_depth_upper
        widths.append(inversion.moho_depth_upper - inversion.moho_depth_lower)
    assert 2 < widths[0] < 15 and widths[1] > 1.5 * widths[0]


def test_a_stack_by_rf_takes_its_slowness_from_the_log(tmp_path):
    from rf import RFStream, read_rf

    write_functions(tmp_path / "events", "rf")
    stack = RFStream(list(read_rf(str(tmp_path / "events/*.R.sac")))).moveout(ref=7.0).stack()
    stats = stack[0].stats
    with h5py.File(tmp_path / "stack.h5", "w") as file:  # as obspyh5 writes it
        stored = file.create_dataset("waveforms/stack", data=stack[0].data)
        stored.attrs["_json"] = json.dumps({"processing": stats.processing})
        for name in ("network", "station", "channel", "phase", "moveout", "onset", "starttime", "delta"):
            stored.attrs[name] = str(stats[name])
    prf = import_functions(tmp_path / "stack.h5", tmp_path / ".cache").prf
    assert prf.slowness.item() == pytest.approx(7.0 / KM_PER_DEGREE)
    np.testing.assert_allclose(prf.radial[-1, 0], stack[0].data[: prf.sizes["time"]], atol=2e-3)


def test_rfpy_s_sv_has_its_p_in_the_middle(tmp_path):
    time = np.arange(-600, 601) / 10
    for number, pair in enumerate(pairs()):
        conversions = np.interp(time, TIME, pair.traces[0] * (TIME > 1.5), left=0).astype("f4")
        header = {"user0": pair.slowness, "baz": pair.back_azimuth, "kstnm": "TEST", "nzjday": 1 + number}
        SACTrace(data=conversions, b=0.0, delta=0.1, kcmpnm="RFV", **header).write(
            str(tmp_path / f"{number}.sac")
        )
    stack = import_functions(tmp_path, tmp_path / ".cache").prf.radial[-1].mean("record")
    assert stack.sel(time=slice(2, 10)).idxmax() == pytest.approx(4.8, abs=0.2)


S_DATA = windows("S", 14, noise=0.002)


def s_stream(number):
    record, onset = S_DATA.isel(record=number), obspy.UTCDateTime(2020, 1, 1 + number)
    stats = {"network": "SY", "station": "TEST", "delta": 0.1, "starttime": onset + S_DATA.time.values[0]}
    stats |= {"onset": onset, "phase": "S", "event_time": onset - 1200, "distance": record.distance.item()}
    stats |= {"back_azimuth": record.back_azimuth.item(), "slowness": record.slowness.item() * KM_PER_DEGREE}
    stats["inclination"] = np.degrees(np.arcsin(3.36 * record.slowness.item()))
    rows = zip("ZNE", record.waveform.values)
    return obspy.Stream(
        [obspy.Trace(row.astype(float), stats | {"channel": f"BH{letter}"}) for letter, row in rows]
    )


def by_rf(number, folder):
    from rf import RFStream

    stream = RFStream(s_stream(number)).rf("S", deconvolve="waterlevel", gauss=0.4)
    stream.write(str(folder / f"{number}_.sac"), "SAC")


def by_seispy(number, folder):
    """As its `decon_s` and `saverf` do."""
    from seispy.decon import deconit

    stream = s_stream(number).rotate("ZNE->LQT")
    stats, lead = stream[0].stats, -S_DATA.time.values[0]
    trace = deconit(stream[0].data, stream[1].data, 0.1, tshift=lead, f0=2.0, itmax=60, phase="S")[0]
    header = {
        "user0": stats.slowness / KM_PER_DEGREE,
        "kuser0": "Ray Para",
        "user1": 2.0,
        "ka": "S",
        "kstnm": "TEST",
    }
    header |= {"baz": stats.back_azimuth, "gcarc": stats.distance, "nzjday": 1 + number, "nzyear": 2020}
    sac = SACTrace(
        data=trace[::-1].astype("f4"), b=-S_DATA.time.values[-1], delta=0.1, kcmpnm="BHL", **header
    )
    sac.write(str(folder / f"{number}_S_L.sac"))


def by_pyglimer(number, folder):
    """Its headers, on our own trace: it keeps the natural time and sign."""
    srf = s_receiver_functions(S_DATA.isel(record=[number]))
    header = {"kuser0": "time", "kuser1": "S", "user1": srf.slowness.item() * KM_PER_DEGREE, "kstnm": "TEST"}
    header |= {
        "baz": srf.back_azimuth.item(),
        "gcarc": srf.distance.item(),
        "nzjday": 1 + number,
        "nzyear": 2020,
    }
    sac = SACTrace(data=srf.srf.values[0], b=0.0, a=-srf.time.values[0], delta=0.1, kcmpnm="PRF", **header)
    sac.write(str(folder / f"{number}.sac"))


@pytest.mark.parametrize("program", [by_rf, by_seispy, by_pyglimer])
def test_s_receiver_functions_give_the_moho_and_say_that_they_have_no_lqr(tmp_path, program):
    for number in range(S_DATA.sizes["record"]):
        program(number, tmp_path)
    config = {"stations": ["SY.TEST"], "source": {"receiver_functions": str(tmp_path)}}
    settings = Configuration(config | {"download": {"cache": str(tmp_path / ".cache")}}).station("SY.TEST")
    station = ImportedStation(
        WindowSettings.from_settings("SY.TEST", settings), settings.imported, {}, settings.prf.gauss
    )
    stack = stack_receiver_functions(
        station_srf(station.windows("s", settings.srf.window), None, settings.srf)
    )
    ours = stack_receiver_functions(s_receiver_functions(S_DATA))
    assert stack.pick_detected[0] and stack.pick_depth[0] == pytest.approx(ours.pick_depth[0], abs=2)
    assert stack.pick_amplitude[0] == pytest.approx(ours.pick_amplitude[0], rel=0.5)
    assert (
        stack["count"].sel(criterion="lowest_lqr").sum()
        == 0
        < stack["count"].sel(criterion="lowest_amp").sum()
    )
    assert "no LQR" in " ".join(found.message for found in findings_of(stack))
    assert "s_sign_unusual" not in {found.code for found in station.findings()}
