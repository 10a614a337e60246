"""Orientation and the checks of records, on real stations and on synthetics that other code made."""

import numpy as np
import pytest

from lithoflow.methods.health import sensor_orientation
from lithoflow.methods.prf import p_receiver_functions
from lithoflow.products.findings import findings_of
from lithoflow.settings import Prf
from lithoflow.signal.rotations import wrap
from tests.support import reference, sensors
from tests.support.rewriting import Rewriting, process

pytestmark = [pytest.mark.long, pytest.mark.usefixtures("shared"), pytest.mark.xdist_group("reference")]


def codes(orientation):
    return {found.code for found in findings_of(orientation)}


def test_no_kaapvaal_station_with_east_reversed_gets_a_wrong_angle():
    outcomes = sensors.kaapvaal_with_east_reversed()
    assert outcomes["wrong"] == 0 and outcomes["corrected"] >= 20


def test_a_reversal_is_corrected_or_left_with_a_reason(tmp_path):
    station = Rewriting(tmp_path)
    for _, traces in station.records():
        traces["E"].data *= -1
    result = station.process()
    assert "mirror_or_turn" in result.findings and result.orientation.in_doubt.item()
    assert np.isnan(result.orientation.misorientation.item()) and not result.orientation.trusted.item()


def test_a_left_handed_sensor_of_unknown_azimuth(tmp_path):
    station = Rewriting(tmp_path)
    for _, traces in list(station.records()):
        turned = (traces["N"].data + 1j * traces["E"].data) * np.exp(-1j * np.radians(50))
        traces["N"].data, traces["E"].data = turned.real.astype(np.float32), -turned.imag.astype(np.float32)
        traces["N"].stats.channel, traces["E"].stats.channel = "BH1", "BH2"
    for letter, code in (("N", "BH1"), ("E", "BH2")):
        station.channels[letter].code, station.channels[letter].azimuth = code, 0
    orientation = station.process().orientation
    assert orientation.mirrored.item() and orientation.correction.item() == pytest.approx(53, abs=5)


def test_sv_in_place_of_the_radial_is_not_turned(shared, tmp_path):
    result = process(tmp_path, {"waveforms": shared / "as_stored/sv_stored_as_radial/data"}, "8G.EC08")
    assert "angle_withheld" in result.findings and not result.orientation.correction.any()
    assert (result.prf.radial[-1].mean("record").sel(time=[2.5, 4.8]) > 0).all()


def test_qaidam_is_not_made_worse():
    assert max(sensors.qaidam_harm(["QB.QB38", "QB.QB40", "QB.QB66", "QB.QB68"])) <= 5


def test_turned_sensors_with_events_from_one_side():
    table = sensors.turned_angles(slice(2, None, 10))
    assert table.holds[table.corrected].all() and table.corrected[table.turn.abs() > 30].mean() >= 0.8


def test_rayleigh_waves_give_bbsr_s_four_epochs():
    orientation = sensors.bbsr_long().orientation
    assert np.abs(wrap(orientation.rayleigh_misorientation.values - [108, 217, 38, 285])).max() <= 5
    assert (orientation.misorientation_std < orientation.p_misorientation_std).all()
    assert "waves_disagree" not in codes(orientation)


def test_rayleigh_waves_settle_a_reversal_that_p_cannot():
    windows = sensors.bbsr_long().windows
    p, rayleigh = (
        sensors.east_reversed(product.isel(record=product.origin_time < np.datetime64("2013")))
        for product in (windows.p, windows.rayleigh)
    )
    p = p.isel(record=np.abs(p.back_azimuth - 185) < 8)
    rayleigh = rayleigh.isel(record=np.abs(rayleigh.back_azimuth - 210) < 70)
    assert "mirror_or_turn" in codes(sensor_orientation(p))
    orientation = sensor_orientation(p, rayleigh=rayleigh)
    assert orientation.mirrored.item() and orientation.correction.item() == pytest.approx(110, abs=8)
    alone = sensor_orientation(p.isel(record=[]), rayleigh=rayleigh)
    assert alone.mirrored.item() and alone.correction.item() == pytest.approx(108, abs=8)


@pytest.mark.parametrize(("turn", "applied"), [(15, True), (90, False)])
def test_waves_that_disagree_are_reported(turn, applied):
    windows = sensors.bbsr_long().windows
    p, rayleigh = (
        product.isel(record=product.origin_time < np.datetime64("2013"))
        for product in (windows.p, windows.rayleigh)
    )
    orientation = sensor_orientation(p, rayleigh=sensors.turned(rayleigh, turn))
    assert "waves_disagree" in codes(orientation) and orientation.trusted.item() == applied
    assert not applied or orientation.misorientation_margin > turn / 2


def test_a_turn_seen_by_the_last_events_alone():
    windows = reference.station("bbsr").windows.p
    for end, count in (("2018-09", 1), ("2019", 2)):
        early = windows.isel(record=windows.origin_time < np.datetime64(end))
        orientation = sensor_orientation(early)
        prf = p_receiver_functions(early, orientation=orientation)
        assert "recent_turn" in codes(orientation) and prf.origin_time.max() < np.datetime64("2018-08")
        assert (early.origin_time > np.datetime64("2018-08")).sum() == count


def test_noise_is_rejected_and_clear_records_are_kept():
    noise = sensors.noise_windows()
    assert (
        p_receiver_functions(noise, Prf(min_onset=None, min_fit=None, min_likeness=None)).sizes["record"] > 50
    )
    assert p_receiver_functions(noise, Prf(min_likeness=None)).sizes["record"] < 0.02 * noise.sizes["record"]
    assert (
        min(
            sensors.share_kept([reference.station("bbsr")]), sensors.share_kept(reference.kaapvaal().values())
        )
        > 0.85
    )
