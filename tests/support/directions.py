"""Stations over a dip, anisotropy or a step, and flat ones that could be taken for them."""

import numpy as np

from lithoflow.earth.models import LayeredModel
from lithoflow.methods.directional.crusts import PRIORS, Rays, predict
from lithoflow.methods.prf import p_receiver_functions
from lithoflow.synthetic.motion import as_recorded, band_noise
from tests.support.windows import windows

HALF_SPACE = LayeredModel.from_rows([[10, 8.1, 4.5, 3.3], [0, 8.1, 4.5, 3.3]])


def functions_over(kind, seed=0, count=50, back_azimuth=None, turn=0.0, noise=0.03, across=(0, 0), **values):
    """From our own forward model. `across` is the arc of back-azimuth that lies beyond a step."""
    data = windows("P", count, HALF_SPACE, seed, 0.0, back_azimuth=back_azimuth)
    direction, vertical = data.back_azimuth.values, data.waveform.values[:, 0]
    crust = {name: np.array(values.get(name, mean)) for name, (mean, _) in PRIORS[kind].items()}
    rays = Rays(direction, data.slowness.values, (direction > across[0]) & (direction < across[1]))
    spectra = predict(crust, rays, np.fft.rfftfreq(2048, 0.1)) * np.fft.rfft(vertical, 2048)[:, None]
    radial, transverse = np.fft.irfft(spectra)[..., : vertical.shape[1]].swapaxes(0, 1)
    horizontal = -(radial + 1j * transverse) * np.exp(1j * np.radians(direction))[:, None]
    motion = np.stack([vertical, horizontal.real, horizontal.imag], axis=1)
    motion += noise * band_noise(np.random.default_rng([seed, 2]), motion.shape, 0.1, (0.05, 1.0))
    data.waveform.values[:] = as_recorded(motion, np.full(count, turn))
    return p_receiver_functions(data)


def slope(dip, direction):
    vector = np.tan(np.radians(dip)) * np.exp(1j * np.radians(direction))
    return {"slope_north": vector.real, "slope_east": vector.imag}


def split(time, axis):
    vector = time * np.exp(2j * np.radians(axis))
    return {"split_cos": vector.real, "split_sin": vector.imag}


def flat_station(seed):
    """Every second has sediment, and two of three have events from one side. The sensor is a few degrees off."""
    random = np.random.default_rng([seed, 3])
    thickness, vs, count = random.uniform(25, 55), random.uniform(3.4, 3.8), int(random.integers(15, 90))
    rows = [[0.4 * thickness, 6.0, 0.95 * vs, 2.7], [0.6 * thickness, 6.6, vs, 2.9], [0, 8.1, 4.5, 3.3]]
    if seed % 2:
        soft = random.uniform(0.6, 2.4)
        rows.insert(0, [random.uniform(0.2, 3), 1.2 + 1.3 * soft, soft, 2.2])
    directions = random.normal(random.uniform(0, 360), 35, count) % 360 if seed % 3 else None
    data = windows(
        "P",
        count,
        LayeredModel.from_rows(rows),
        seed,
        random.uniform(0.01, 0.08),
        random.normal(0, 6),
        directions,
    )
    return p_receiver_functions(data)
