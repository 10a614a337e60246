import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from obspy.taup import TauPyModel

from lithoflow.control import qseis
from lithoflow.control.earth import crust_over, given_earth, with_quality
from lithoflow.control.library import library_for
from lithoflow.control.pulse_and_noise import best_pulses, noise_like, pulse_spectra
from lithoflow.earth.models import LayeredModel
from lithoflow.earth.radiation import random_double_couple
from lithoflow.inputs.model_files import model_path
from lithoflow.settings import Control, Srf
from lithoflow.signal.arrays import rms, time_axis
from lithoflow.synthetic.motion import band_noise
from tests.support.windows import CRUST


def at(nodes, depth, column):
    return np.interp(depth, nodes[:, 0], nodes[:, column])


@pytest.mark.parametrize("name", ["iasp91", "ak135", "prem"])
def test_a_named_earth_is_taup_s(name):
    depths, nodes = np.arange(1.3, 4800, 7), given_earth(name, "iasp91")
    reference = TauPyModel(name).model.s_mod.v_mod
    for column, wave in ((1, "p"), (2, "s")):
        np.testing.assert_allclose(
            at(nodes, depths, column), reference.evaluate_below(depths, wave), rtol=4e-4
        )


def test_the_quality_is_prem_s():
    nodes, depths = with_quality(given_earth("prem", "prem")), [50, 100, 300, 1500]
    table = np.array(
        [row for row in map(str.split, model_path("prem").read_text().splitlines()) if len(row) == 6], float
    )
    for column in (4, 5):
        np.testing.assert_allclose(at(nodes, depths, column), at(table, depths, column), rtol=0.01)


@pytest.mark.long
@given(st.floats(6, 90), st.floats(4.2, 4.8))
def test_nothing_but_the_moho_lies_under_a_crust(tmp_path_factory, thickness, mantle_vs):
    crust = LayeredModel.from_rows([[thickness, *CRUST.rows[0, 1:]], [0, 8.1, mantle_vs, 3.3]])
    np.savetxt(path := tmp_path_factory.getbasetemp() / "crust.txt", crust.rows)
    for nodes in (crust_over(crust, "iasp91"), given_earth(str(path), "iasp91")):
        depths = np.arange(thickness + 0.01, 400)
        assert (np.diff(nodes[:, 0]) >= 0).all() and at(nodes, thickness - 0.01, 2) == pytest.approx(3.6)
        assert np.abs(np.diff(at(nodes, depths, 2))).max() < 0.01 and at(nodes, 3000, 2) == 0


def test_a_library_is_named_by_its_content(tmp_path):
    for name in ("one.txt", "two.txt"):
        np.savetxt(tmp_path / name, CRUST.rows)
    one, two = (library_for(Control(model=str(path)), Srf()).name for path in sorted(tmp_path.iterdir()))
    usual = library_for(Control(model="iasp91"), Srf()).name
    assert one == two != usual == library_for(Control(model="IASP91", depths=[5]), Srf(min_snr=2)).name
    assert usual != library_for(Control(model="iasp91", shortest_period=3), Srf()).name


@given(st.integers(0, 10**6))
def test_a_seeded_mechanism_is_a_fault_of_unit_moment(seed):
    matrix = random_double_couple(np.random.default_rng(seed))[[[0, 3, 4], [3, 1, 5], [4, 5, 2]]]
    np.testing.assert_allclose(np.linalg.eigvalsh(matrix), [-1, 0, 1], atol=1e-9)


def test_the_noise_is_that_of_the_transverse_and_not_the_p_coda():
    time, random = time_axis((-100, 100), 10), np.random.default_rng(0)
    levels = []
    for recorded in band_noise(random, (40, 3, len(time)), 0.1, (0.1, 0.5)) * np.array([[9], [9], [2]]):
        recorded[2, (time > -90) & (time < -70)] *= 30  # as S does before ScS
        levels.append(rms(noise_like(recorded, time, 10_000, random)))
    np.testing.assert_allclose(np.mean(levels, axis=0), 2, rtol=0.15)


@pytest.mark.parametrize("choice", [2, 5, 10])
def test_the_record_s_pulse_is_found(choice):
    time, frequency = time_axis((-100, 100), 10)[:-1], np.fft.rfftfreq(2000, 0.1)
    wave = np.exp(-2j * np.pi * frequency * 100 - 8 * frequency) * frequency
    synthetic, recorded = (
        np.fft.irfft(spectrum)[None, None] for spectrum in (wave, wave * pulse_spectra(frequency)[choice])
    )
    assert best_pulses(recorded, synthetic, time, (0.02, 0.33)) == choice


def test_two_bands_join_to_the_one_trace_without_what_wrapped_round():
    def pulse(interval, count, at):
        """The derivative of QSEIS's wavelet, as far as a sampling holds it."""
        fine = np.arange(count * 50) * interval / 50
        phase = np.clip((fine - at) / (4 * interval), 0, 1)
        spectrum = np.fft.rfft(np.gradient(np.sin(np.pi * phase) ** 2 / (2 * interval), fine))
        return np.fft.irfft(spectrum[: count // 2], count) / 50

    wrapped = 0.1 * np.exp(-(((np.arange(1024) - 700) / 25) ** 2)) * np.cos(np.arange(1024) / 6)
    joined = qseis._joined(pulse(4, 512, 300), pulse(1, 1024, 300) + wrapped, 1)
    np.testing.assert_allclose(joined, pulse(1, 1024, 300), atol=2e-4)
