"""Receiver functions that rf, seispy and CPS made, read back as ours."""

import numpy as np
import obspy
import pytest
from obspy.io.sac import SACTrace

from lithoflow.errors import InputError
from lithoflow.formats.imported.index import ReceiverFunctionIndex
from lithoflow.methods.hk import hk_stack
from lithoflow.methods.prf import p_receiver_functions
from lithoflow.methods.srf import s_receiver_functions
from lithoflow.products.exports import export_rf, export_seispy
from lithoflow.settings.imported import Imported
from lithoflow.settings.loading import Configuration
from lithoflow.signal.rotations import to_radial_transverse
from tests.support.functions import import_functions
from tests.support.windows import windows

DATA = windows("P", 5, noise=0.002)


def read(folder, station="SY.TEST"):
    return import_functions(folder, folder / ".cache", station)


def assert_like_ours(prf, tolerance):
    ours = p_receiver_functions(DATA)
    assert prf.gauss.values == pytest.approx([1, 2.5], abs=0.15)
    np.testing.assert_allclose(prf.slowness, ours.slowness, rtol=1e-4)
    near = {"time": slice(-3, 25)}
    np.testing.assert_allclose(prf.radial.sel(near), ours.radial.sel(near), atol=tolerance)


@pytest.mark.parametrize(("rotation", "tolerance"), [("NE->RT", 0.02), ("ZNE->LQT", 0.03)])
def test_files_of_rf(tmp_path, rotation, tolerance):
    from rf import RFStream

    for number in range(5):
        record, onset = DATA.isel(record=number), obspy.UTCDateTime(2020, 1, 1 + number)
        stats = {
            "network": "SY",
            "station": "TEST",
            "delta": 0.1,
            "starttime": onset - 30,
            "onset": onset,
            "phase": "P",
        }
        stats |= {"back_azimuth": record.back_azimuth.item(), "slowness": record.slowness.item() * 111.195}
        stats["inclination"] = np.degrees(np.arcsin(5.8 * record.slowness.item()))
        stream = RFStream(
            [
                obspy.Trace(row.astype(float), stats | {"channel": f"BH{c}"})
                for c, row in zip("ZNE", record.waveform.values)
            ]
        )
        stream.rf(
            "P",
            rotate=rotation,
            deconvolve="iterative",
            gauss=2.5 / np.pi / 2**0.5,
            winsrc=(-30, 90, 0),
            itmax=100,
        )
        stream.write(str(tmp_path / f"event{number}_.sac"), "SAC")
    result = read(tmp_path)
    assert_like_ours(result.prf, tolerance)
    assert list(result.findings) == ["gauss_measured", "functions_read"]


def test_files_of_seispy(tmp_path):
    from seispy.decon import deconit

    vertical, north, east = DATA.waveform.values.astype(float).swapaxes(0, 1)
    for number, radial in enumerate(to_radial_transverse(north, east, DATA.back_azimuth.values)[0]):
        header = {
            "user0": DATA.slowness.values[number],
            "kuser0": "Ray Para",
            "user1": 2.5,
            "kuser1": "G factor",
        }
        header |= {
            "baz": DATA.back_azimuth.values[number],
            "kstnm": "TEST",
            "knetwk": "SY",
            "nzjday": 1 + number,
        }
        function = deconit(radial, vertical[number], 0.1, tshift=30, f0=2.5, itmax=100)[0].astype("f4")
        SACTrace(data=function, b=-30.0, delta=0.1, kcmpnm="BHR", **header).write(
            str(tmp_path / f"{number}_P_R.sac")
        )
    assert_like_ours(read(tmp_path).prf, 0.02)


@pytest.mark.parametrize("export", [export_rf, export_seispy])
def test_our_own_exports_come_back(tmp_path, export):
    export(prf := p_receiver_functions(DATA), s_receiver_functions(windows("S", 0)), tmp_path)
    for gauss in (1, 2.5):
        back = read(tmp_path / f"P_gauss{gauss}").prf.sel(gauss=gauss)
        for name in ("radial", "transverse", "back_azimuth", "slowness"):
            np.testing.assert_allclose(back[name], prf.sel(gauss=gauss)[name], atol=1e-4)


def test_files_of_cps_and_what_is_wrong_with_some(shared, tmp_path):
    for path in (shared / "snu/rf").iterdir():
        (tmp_path / path.name).write_bytes(path.read_bytes())
    first, second = sorted(tmp_path.glob("*.2.5"))[:2]
    first.write_bytes(first.read_bytes()[:2000])
    spoilt = SACTrace.read(second)
    spoilt.user4 = 0.76  # in no unit
    spoilt.write(str(tmp_path / "degrees.sac"))
    result = read(tmp_path, "KS.SNU")
    prf, statuses = result.prf, result.statuses
    assert [statuses.count(name) for name in ("used", "corrupt_file", "other_gauss")] == [16, 1, 5]
    assert "degrees.sac: its slowness, 0.76 s/km" in result.findings["functions_refused"]
    assert hk_stack(prf).moho_depth == pytest.approx(30, abs=2)
    # The file's own lower Gaussian, of unit area, is what ours makes of the higher.
    lower = SACTrace.read(str(second).replace(".2.5", ".1.0"))
    theirs = np.interp(prf.time, lower.b + lower.delta * np.arange(lower.npts), lower.data) * np.sqrt(np.pi)
    assert np.corrcoef(prf.radial[0, 0], theirs)[0, 1] > 0.95 and prf.radial[0, 0].max() == pytest.approx(
        theirs.max(), rel=0.1
    )


def test_waveforms_are_not_taken_for_receiver_functions(shared, tmp_path):
    with pytest.raises(InputError, match="holds no P receiver function.*not that of CPS"):
        ReceiverFunctionIndex(str(shared / "kaapvaal/19970510T075729"), tmp_path, Imported()).checked()
    with pytest.raises(InputError, match="no other source"):
        Configuration({"stations": ["XX.A"], "source": {"receiver_functions": "rf", "waveforms": "data"}})
