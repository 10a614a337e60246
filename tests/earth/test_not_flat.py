"""Dipping and anisotropic layers, against PyRaysum 1.0.0 (Frederiksen & Bostock 2000) and our flat layers."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lithoflow.earth.anisotropic import Layer, anisotropic_spectra, stiffness
from lithoflow.earth.dipping import RAYS, dipping_arrivals, over_vertical
from lithoflow.earth.models import LayeredModel
from lithoflow.earth.plane_wave import plane_wave_response

CRUST, MANTLE, SLOWNESS = (6.4, 3.65, 2.8), (8.1, 4.55, 3.3), np.array(0.065)
FREQUENCY = np.fft.rfftfreq(2048, 0.1)
# PyRaysum's arrivals under 35 km of CRUST, by back-azimuth: time (s), and radial, transverse and vertical motion.
# Its two polarisations of S are summed. It leaves out a part of PpSs, so only that phase's time is given.
DIPPING_14_TOWARDS_130 = {
    20: {
        "Pp": (0, 0.9773, -0.1194, 1.7784),
        "Ps": (4.187, 0.2060, 0.1064, -0.0530),
        "PpPp": (8.744, -0.1230, 0.0920, -0.1380),
        "PpPs": (13.177, 0.1895, -0.0794, -0.1043),
        "PpSs": (16.971,),
    },
    110: {
        "Pp": (0, 0.7893, -0.0500, 1.8306),
        "Ps": (4.421, 0.3435, 0.0367, -0.0349),
        "PpPp": (10.462, 0.0327, 0.0646, -0.2988),
        "PpPs": (14.492, 0.0872, -0.0671, 0.0044),
        "PpSs": (18.517,),
    },
}
SIX_PER_CENT_TOWARDS_70_PLUNGING_25 = {
    20: [(0, 0.9806, 0.0826, 1.7775), (4.004, 0.0114, 0.0181, -0.0043), (4.419, 0.1725, -0.1238, -0.0479)],
    235: [(0, 0.9220, 0.0060, 1.7938), (3.867, 0.2429, 0.0632, -0.0672), (4.434, 0.0157, -0.0656, -0.0042)],
}


def traces(spectra, seconds):
    gain = np.exp(-((np.pi * FREQUENCY / 2.5) ** 2))
    return np.fft.irfft(spectra * gain)[..., : 10 * seconds] / np.fft.irfft(gain)[0]


@pytest.mark.parametrize("back_azimuth", DIPPING_14_TOWARDS_130)
def test_rays_under_a_dip_are_raysum_s(back_azimuth):
    slope = np.tan(np.radians(14)) * np.exp(1j * np.radians(130 - back_azimuth - 180))
    ours, theirs = (
        dipping_arrivals(CRUST, MANTLE, 35.0, slope, SLOWNESS),
        DIPPING_14_TOWARDS_130[back_azimuth],
    )
    scale = theirs["Pp"][3] / ours.motion[0, 2]
    for ray, (time, *motion) in theirs.items():
        assert ours.time[RAYS.index(ray)] == pytest.approx(time, abs=0.002)
        if motion:
            assert ours.motion[RAYS.index(ray)] * scale == pytest.approx(motion, abs=0.001)


def raysum_stiffness(medium, share, axis):
    """Hexagonal, with the mean Vp at 45° from the axis."""
    vp, vs, density = medium
    a, c, n, l = (density * (v * (1 + sign * share / 2)) ** 2 for v in (vp, vs) for sign in (-1, 1))  # noqa: E741
    twice = 2 * density * vp**2
    f = np.sqrt(twice**2 - twice * (a + c + 2 * l) + (a + l) * (c + l)) - l
    one, along = np.eye(3), np.outer(axis, axis)

    def both(form, first, second):
        return np.einsum(form, first, second) + np.einsum(form, second, first)

    def shear(first, second):
        return both("ik,jl->ijkl", first, second) + both("il,jk->ijkl", first, second)

    return (
        (a - 2 * n) / 2 * both("ij,kl->ijkl", one, one)
        + n / 2 * shear(one, one)
        + (f - a + 2 * n) * both("ij,kl->ijkl", one, along)
        + (l - n) * shear(one, along)
        + (a + c - 2 * f - 4 * l) / 2 * both("ij,kl->ijkl", along, along)
    )


@pytest.mark.parametrize("back_azimuth", SIX_PER_CENT_TOWARDS_70_PLUNGING_25)
def test_split_ps_is_raysum_s(back_azimuth):
    trend, plunge = np.radians([70 - back_azimuth - 180, 25])
    axis = [np.cos(trend) * np.cos(plunge), np.sin(trend) * np.cos(plunge), np.sin(plunge)]
    layer = Layer(35.0, raysum_stiffness(CRUST, 0.06, axis), CRUST[2])
    arrivals = np.array(SIX_PER_CENT_TOWARDS_70_PLUNGING_25[back_azimuth])
    theirs = arrivals[:, 1:].T @ np.exp(-2j * np.pi * np.outer(arrivals[:, 0], FREQUENCY))
    ours = anisotropic_spectra([layer], MANTLE, SLOWNESS, FREQUENCY)
    np.testing.assert_allclose(traces(ours, 7), traces(theirs[:2] / theirs[2], 7), atol=0.003)


@settings(max_examples=20)
@given(st.floats(0.005, 0.05), st.floats(0, 2))
def test_a_fabric_gives_the_speeds_that_it_states(share, p_over_s):
    moduli = stiffness(CRUST, np.diag([share, 0, 0]), p_over_s) / CRUST[2]
    fast, slow = np.sqrt(np.diag(moduli[:, 2, :, 2])[:2])
    assert fast / slow - 1 == pytest.approx(share, rel=0.03)
    assert np.sqrt(moduli[0, 0, 0, 0]) / CRUST[0] - 1 == pytest.approx(p_over_s * share, rel=0.06, abs=1e-9)


@settings(max_examples=20)
@given(st.floats(30, 60), st.floats(1.65, 1.9), st.floats(0.04, 0.08))
def test_both_give_our_plane_waves_for_a_flat_isotropic_crust(thickness, ratio, slowness):
    crust, slowness = (6.4, 6.4 / ratio, 2.8), np.array(slowness)
    model = LayeredModel.from_rows([[thickness, *crust], [0, *MANTLE]])
    radial, vertical = plane_wave_response(model, slowness[None], FREQUENCY, "P")[:, 0]
    expected = np.array([radial / vertical, 0 * radial])
    rays = over_vertical(dipping_arrivals(crust, MANTLE, thickness, 0j, slowness), FREQUENCY)
    halves = [Layer(thickness / 2, stiffness(crust, np.zeros((3, 3))), 2.8)] * 2
    seconds = int(thickness / 2)  # before any second multiple
    np.testing.assert_allclose(traces(rays, seconds), traces(expected, seconds), atol=0.001)
    waves = anisotropic_spectra(halves, MANTLE, slowness, FREQUENCY)
    np.testing.assert_allclose(traces(waves, 60), traces(expected, 60), atol=0.001)
