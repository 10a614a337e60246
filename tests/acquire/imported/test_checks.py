"""Imported receiver functions: each program's conventions, each packing, and what may be wrong with them."""

import gzip
import json
import re
import shutil
import tarfile
import zipfile

import h5py
import numpy as np
import obspy
import pytest
from obspy.io.sac import SACTrace

from lithoflow.errors import InputError
from lithoflow.methods.harmonics import isotropic_receiver_function
from lithoflow.methods.hk import hk_stack
from lithoflow.methods.inversion import invert
from lithoflow.methods.srf import s_receiver_functions
from lithoflow.pipeline.commands.init import from_folder
from lithoflow.products.exports import export_seispy
from lithoflow.settings import Hk, Inversion
from lithoflow.signal.rotations import to_free_surface
from tests.support.functions import KM_PER_DEGREE, MOHO, RATIO, TIME, import_functions, pairs, write_functions
from tests.support.windows import windows

TRUE = np.array([pair.traces for pair in pairs()])
SLOWNESS = [pair.slowness for pair in pairs()]


@pytest.fixture
def read(tmp_path):
    """Writes the functions if a program is named, and reads the folder."""

    def read(program=None, edit=None, headers=None, **imported):
        if program:
            write_functions(tmp_path / "rf", program, edit, **headers or {})
        return import_functions(tmp_path / "rf", tmp_path / "cache", imported=imported)

    return read


def assert_true(result, tolerance=0.005, *codes):
    """All records, as they were made; and of the findings that tell of a change, just these."""
    prf = result.prf
    assert prf.gauss.values[-1] == pytest.approx(2.5, abs=0.11)
    np.testing.assert_allclose(prf.slowness, SLOWNESS, rtol=2e-3)
    ours = np.stack([prf.radial[-1], prf.transverse[-1]], axis=1)
    np.testing.assert_allclose(ours[..., :550], TRUE[..., :550], atol=tolerance)
    usual = {"functions_read", "gauss_measured", "functions_scale_assumed", "functions_component_assumed"}
    assert set(result.findings) - usual == set(codes)


def set_all(files, **headers):
    for sac in files:
        for name, value in headers.items():
            setattr(sac, name, value)


def scale(files, factor):
    for sac in files:
        sac.data = (sac.data * factor).astype("f4")


@pytest.mark.parametrize("program", ["cps", "seispy", "ears", "funclab", "hk", "rfpy", "rf", "pyglimer"])
def test_each_program_is_recognised_by_a_run_and_by_init(read, tmp_path, monkeypatch, program):
    assert_true(read(program))
    monkeypatch.chdir(tmp_path)
    assert 'receiver_functions: "rf"' in from_folder("rf")


def test_settings_name_the_headers_of_an_unknown_program(read):
    with pytest.raises(InputError, match="imported: {slowness_header"):
        read("private")
    told = {"slowness_header": "USER7", "gauss_header": "user8", "onset_header": "t3", "spike": "height"}
    assert_true(read(**told), 1e-4)
    assert_true(read(slowness_header="distance", onset=10, gauss=2.5, spike="height"), 1e-4)


def test_recordings_with_a_slowness_in_user0_are_not_taken_for_functions(tmp_path, monkeypatch):
    write_functions(tmp_path / "data", "hk", evla=1, evlo=2, o=0)
    for path in (tmp_path / "data").glob("*.R.sac"):
        set_all([vertical := SACTrace.read(path)], kcmpnm="BHZ")
        vertical.write(str(path).replace(".R.", ".Z."))
    monkeypatch.chdir(tmp_path)
    assert 'waveforms: "data"' in from_folder("data")


def test_packed_and_alphanumeric_files(read, tmp_path):
    paths = sorted(write_functions(tmp_path / "rf").iterdir())
    with (
        zipfile.ZipFile(tmp_path / "rf/a.zip", "w") as one,
        tarfile.open(tmp_path / "rf/b.tgz", "w:gz") as other,
    ):
        for path in paths[:6]:
            one.write(path, f"deep/{path.name}")
        for path in paths[6:10]:
            other.add(path, path.name)
    for path in paths[10:14]:
        path.with_suffix(".gz").write_bytes(gzip.compress(path.read_bytes()))
    for path in paths[:14]:
        path.unlink()
    for path in paths[14:18]:
        SACTrace.read(path).write(str(path), ascii=True)
    assert_true(read())


def rf_stream():
    from rf import RFStream

    traces = []
    for number, pair in enumerate(pairs()):
        onset = obspy.UTCDateTime(2020, 1, 1 + number)
        stats = {"network": "SY", "station": "TEST", "delta": 0.1, "starttime": onset - 10, "onset": onset}
        stats |= {
            "phase": "P",
            "type": "rf",
            "slowness": pair.slowness * KM_PER_DEGREE,
            "distance": pair.distance,
        }
        stats |= {"back_azimuth": pair.back_azimuth, "event_time": onset - 500, "event_depth": 10.0}
        traces += [
            obspy.Trace(row.copy(), stats | {"channel": f"BH{c}"}) for c, row in zip("RT", pair.traces)
        ]
    return RFStream(traces)


@pytest.mark.parametrize("packing", ["", "zip", "gzip"])
def test_q_files_that_rf_wrote(read, tmp_path, packing):
    (folder := tmp_path / "rf").mkdir()
    rf_stream().write(str(folder / "all"), "Q")
    paths = sorted(folder.iterdir())
    if packing == "zip":
        shutil.move(shutil.make_archive(tmp_path / "all", "zip", folder), folder)
    for path in paths if packing else ():
        if packing == "gzip":
            (folder / f"{path.name}.gz").write_bytes(gzip.compress(path.read_bytes()))
        path.unlink()
    assert_true(read())


def test_hdf5_that_rf_wrote_with_its_gaussian_and_a_damaged_one(shared, tmp_path):
    shutil.copytree(shared / "as_stored/rf_hdf5/data", tmp_path / "rf", copy_function=shutil.copyfile)
    (tmp_path / "rf").chmod(0o755)
    (tmp_path / "rf/cut.h5").write_bytes((tmp_path / "rf/rfstreams.h5").read_bytes()[:3000])
    result = import_functions(tmp_path / "rf", tmp_path / "cache", "NL.OPLO")
    assert result.statuses == ["used"] * 14 and "cut.h5" in result.findings["damaged_files"]
    with h5py.File(tmp_path / "rf/rfstreams.h5") as file:
        (first,) = file["waveforms/NL.OPLO./2008-07-23T15:26:20"].values()
        assert "gauss=0.2231" in "".join(json.loads(first.attrs["_json"])["processing"])
        np.testing.assert_allclose(result.prf.radial[-1, 0], first[::4], atol=1e-3)
    assert result.prf.gauss.values.tolist() == [0.99] and result.prf.attrs["station_latitude"] == 51.5888


@pytest.mark.parametrize("phase", ["Ps", "Ppps"])
def test_the_moveout_of_rf_is_undone(read, tmp_path, phase):
    (tmp_path / "rf").mkdir()
    rf_stream().moveout(phase).write(str(tmp_path / "rf/own.sac"), "SAC")
    assert_true(read(), 0.012, "functions_moved_out")


def test_a_moveout_that_is_not_declared_is_refused_until_it_is(read, tmp_path):
    (tmp_path / "rf").mkdir()
    stream = rf_stream().moveout()
    for trace in stream:
        del trace.stats.moveout
    stream.write(str(tmp_path / "rf/own.sac"), "SAC")
    result = read()
    assert result.statuses.count("wrong_slowness") == sum(
        abs(p - 6.4 / KM_PER_DEGREE) > 0.005 for p in SLOWNESS
    )
    assert "its distance gives" in result.findings["functions_lost"]
    assert_true(read(moveout="ps"), 0.012, "functions_moved_out")


@pytest.mark.parametrize(
    ("program", "edit", "tolerance", "code"),
    [
        ("cps", lambda n, *files: scale(files, -1), 1e-4, "functions_turned_over"),
        ("cps", lambda n, *files: set_all(files, b=-5, a=5), 1e-4, "functions_shifted"),
        ("cps", lambda n, *files: set_all(files, b=0), 1e-4, "functions_shifted"),
        ("cps", lambda n, *files: set_all(files, b=-20), 1e-4, "functions_shifted"),
        ("cps", lambda n, *files: set_all(files, b=700, a=710), 1e-4, "functions_shifted"),
        ("cps", lambda n, *files: set_all(files, b=-5, a=5) if n % 2 else None, 1e-4, "functions_shifted"),
        (
            "cps",
            lambda n, *files: set_all(files, user4=files[0].user4 * KM_PER_DEGREE),
            1e-4,
            "functions_odd_unit",
        ),
        ("cps", lambda n, *files: scale(files, 0.025), 0.05, "functions_rescaled"),
        ("cps", lambda n, *files: scale(files, 100), 0.05, "functions_rescaled"),
        ("rf", lambda n, *files: scale(files, 1 / files[0].data.max()), 0.05, "functions_normalised"),
    ],
)
def test_what_is_certain_is_corrected_and_told(read, program, edit, tolerance, code):
    assert_true(read(program, edit), tolerance, code)


def test_a_marker_that_is_not_p_moves_nothing(read):
    assert_true(read("cps", headers={"a": 4.6}))


def fifth(change):
    return lambda number, *files: change(*files) if number == 5 else None


def put(sac, samples):
    sac.data = np.asarray(samples, "f4")


@pytest.mark.parametrize(
    ("change", "status"),
    [
        (lambda r, t: put(r, r.data + 300 * np.sin(TIME)), "high_amplitude"),
        (lambda r, t: scale([t], 1e4), "high_amplitude"),
        (lambda r, t: scale([r], 0), "dead_channel"),
        (lambda r, t: scale([r, t], 1e-4), "dead_channel"),
        (lambda r, t: scale([r, t], -1), "reversed_sign"),
        (lambda r, t: scale([r], np.nan), "not_finite"),
        (lambda r, t: put(r, r.data[:150]), "incomplete_window"),
        (lambda r, t: set_all([r, t], user4=0.09), "wrong_slowness"),
        (lambda r, t: set_all([r, t], baz=None), "bad_event"),
        (lambda r, t: set_all([r, t], user0=1.0), "other_gauss"),
        (lambda r, t: set_all([r], kcmpnm="BHT"), "missing_component"),
        (lambda r, t: put(r, TRUE[4, 0] * (2.5 / np.sqrt(np.pi))), "duplicate_event"),
    ],
)
def test_one_bad_function_is_refused_and_counted(read, change, status):
    result = read("cps", fifth(change))
    assert result.statuses == ["used"] * 5 + [status] + ["used"] * 6
    assert f"1 of 12 receiver functions are refused as {status}" in " ".join(result.findings.values())


@pytest.mark.parametrize(
    ("edit", "status"),
    [
        (lambda n, r, t: (set_all([r], kcmpnm="BHT"), set_all([t], kcmpnm="BHR")), "wrong_component"),
        (lambda n, *files: [put(sac, np.roll(sac.data, 73)) for sac in files], "mistimed"),
    ],
)
def test_a_station_that_cannot_be_mended_gives_no_number(read, edit, status):
    result = read("cps", edit)
    assert set(result.statuses) == {status} and np.isnan(hk_stack(result.prf).moho_depth)


def test_a_misoriented_sensor_and_a_late_first_pulse_are_told(read):
    def turn(number, radial, transverse):
        put(transverse, transverse.data + 0.7 * radial.data)

    assert re.search("3[4-6]°", read("cps", turn).findings["functions_misoriented"])
    late = read("cps", lambda number, *files: [put(sac, np.roll(sac.data, 20)) for sac in files])
    assert "2.0 s" in late.findings["functions_begin_late"]


def without_direct_p(rotation, code):
    """To first order, from the rotation itself."""

    def edit(number, radial, transverse):
        p, pulse = np.array([SLOWNESS[number]]), np.exp(-((2.5 * TIME) ** 2))
        incidence = np.arcsin(5.8 * p)
        parent, daughter = to_free_surface(pulse[None], TRUE[number, :1], p, 5.8, 3.36)
        if rotation == "lqt":
            parent = pulse * np.cos(incidence) + TRUE[number, :1] * np.sin(incidence)
            daughter = TRUE[number, :1] * np.cos(incidence) - pulse * np.sin(incidence)
        size = radial.data.max() / TRUE[number, 0].max() / parent.max()
        put(radial, daughter[0] * size), put(transverse, TRUE[number, 1] * size)
        radial.kcmpnm = code

    return edit


@pytest.mark.parametrize(
    ("program", "rotation", "code"),
    [("seispy", "lqt", "BHQ"), ("rfpy", "psh", "RFV"), ("pyglimer", "psh", "PRF")],
)
def test_q_and_sv_are_turned_back_to_the_radial(read, program, rotation, code):
    prf = read(program, without_direct_p(rotation, code), gauss=2.5).prf
    np.testing.assert_allclose(prf.radial[-1], TRUE[:, 0], atol=0.012)


def test_q_stored_as_the_radial_is_told_and_not_shifted(read):
    result = read("cps", without_direct_p("lqt", "BHR"))
    assert "functions_without_direct_p" in result.findings and "functions_shifted" not in result.findings
    np.testing.assert_allclose(read(rotation="lqt").prf.radial[-1], TRUE[:, 0], atol=0.012)


@pytest.mark.parametrize("program", ["cps", "rf"])
@pytest.mark.parametrize("order", [("a", "b"), ("b", "a")])
def test_the_sharpest_gaussian_and_one_copy_are_used(read, tmp_path, program, order):
    write_functions(tmp_path / "rf" / order[0], program, gauss=1.0)
    write_functions(tmp_path / "rf" / order[1], program)
    write_functions(tmp_path / "rf/c", program, o=3.0)
    assert_true(read(), 0.005, "functions_broader", "functions_copied")


@pytest.mark.parametrize("end", [12, 25])
def test_short_functions_are_used_as_far_as_they_go(read, end):
    def cut(number, *files):
        for sac in files:
            sac.data, sac.b = sac.data[50 : 101 + 10 * (end - (number == 3) * 2)], -5

    result = read("cps", cut)
    assert result.statuses == ["used"] * 12 and f"end at {end} s" in result.findings["functions_short"]
    assert "1 receiver function ends before" in result.findings["functions_end_early"]
    direct = isotropic_receiver_function(result.prf).harmonic.sel(gauss=2.5, term="a", time=0)
    assert direct == pytest.approx(TRUE[:, 0, 100].mean(), rel=0.05)
    crust = hk_stack(result.prf, Hk(resamples=20))
    assert invert(result.prf, Inversion(effort=0.05)).sizes["sample"] > 0
    if end > 22:
        assert [crust.moho_depth, crust.vp_vs] == pytest.approx([MOHO, RATIO], rel=0.015)
    else:
        assert not crust.resolved


def test_other_parents_are_refused(read):
    with pytest.raises(InputError, match="its parent is SS"):
        read("seispy", headers={"ka": "SS", "kcmpnm": "BHL", "user0": 0.1})


def test_functions_with_no_event_are_exported_for_seispy(read, tmp_path):
    prf = read("cps", headers={"evdp": None, "gcarc": None}).prf
    export_seispy(prf, s_receiver_functions(windows("S", 0)), tmp_path / "out")
    listing = np.loadtxt(tmp_path / "out/P_gauss2.5/SY.TESTfinallist.dat", usecols=(2, 6, 7))
    np.testing.assert_allclose(
        listing, [(np.nan, pair.back_azimuth, pair.slowness) for pair in pairs()], atol=1e-4
    )
