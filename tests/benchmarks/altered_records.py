"""Real records cut short, replaced by noise, or read with other speeds: part of `make validation`."""

import tempfile
from pathlib import Path

import numpy as np
import obspy
import pandas as pd

from lithoflow.earth.models import LayeredModel
from lithoflow.methods.pmp import pick_pmp
from lithoflow.products.netcdf import to_seconds
from lithoflow.signal.rotations import to_radial_transverse
from tests.support import reference
from tests.support.runs import SHARED, local_source


def passing_p_records(stream, lead, earlier):
    """BBSR's records from `lead` s before P. With `earlier` (s), what was recorded that long before stands in."""
    cut = obspy.Stream()
    for onset in to_seconds(reference.station("bbsr").windows.p.onset):
        start = obspy.UTCDateTime(onset - earlier)
        cut += stream.slice(start - lead, start + 90).copy()
    for trace in cut:
        trace.stats.starttime += earlier
    with tempfile.TemporaryDirectory() as folder:
        cut.write(path := Path(folder, "cut.mseed"), "MSEED")
        source = local_source(SHARED / "bbsr") | {"waveforms": path}
        return reference.processed(Path(folder, "cache"), source, "IU.BBSR").prf.sizes["record"]


def short_records(leads=(40, 10, 7, 5, 2.5)):
    stream = obspy.read(SHARED / "bbsr/waveforms/*")
    for earlier in (0, 95):
        counts = [passing_p_records(stream, lead, earlier) for lead in leads]
        print(f"BBSR, {earlier} s early, from {leads} s before P: {counts} pass")


def without_reflection(windows, random):
    """The vertical keeps its share of the direct S. All else on it gets random phases."""
    vertical, north, east = windows.waveform.values.swapaxes(0, 1)
    radial = to_radial_transverse(north, east, windows.back_azimuth.values)[0]
    near = np.abs(windows.time.values) < 4
    share = np.sum(vertical * radial * near, axis=1) / np.sum(radial**2 * near, axis=1)
    direct = share[:, None] * radial
    spectrum = np.fft.rfft(vertical - direct)
    noise = np.fft.irfft(spectrum * np.exp(2j * np.pi * random.random(spectrum.shape)), vertical.shape[1])
    return windows.assign(waveform=(windows.waveform.dims, np.stack([direct + noise, north, east], axis=1)))


def pmp_of_noise(draws=3):
    names = sorted(set(pd.read_csv(SHARED / "ordos/published.csv").station))
    with tempfile.TemporaryDirectory() as folder:
        ordos = [reference.processed(folder, {"waveforms": SHARED / "ordos/data"}, name) for name in names]
    random, records, real, false = np.random.default_rng(0), 0, 0, 0
    for station in (*ordos, *reference.kaapvaal().values()):
        records += station.windows.pmp.sizes["record"]
        real += pick_pmp(station.windows.pmp, orientation=station.orientation).sizes["record"]
        for _ in range(draws):
            noise = without_reflection(station.windows.pmp, random)
            false += pick_pmp(noise, orientation=station.orientation).sizes["record"]
    print(f"PmP: {real} of {records} real records give a pick, and {false} of {draws * records} with noise")


def pmp_with_other_speeds():
    published = reference.kaapvaal_published()
    for crust, mantle in ((6.4, 8.1), (6.4, 8.3), (6.55, 8.1)):
        model = LayeredModel.from_rows([[40, crust, crust / 1.75, 2.8], [0, mantle, mantle / 1.79, 3.3]])
        depths = {
            name: pick_pmp(station.windows.pmp, None, station.orientation, model).mean_moho_depth.item()
            for name, station in reference.kaapvaal().items()
        }
        difference = (pd.Series(depths) - published).dropna()
        print(f"Vp {crust} over {mantle}: {difference.median():.1f} km, the median of {len(difference)}")


if __name__ == "__main__":
    for part in (short_records, pmp_of_noise, pmp_with_other_speeds):
        part()
