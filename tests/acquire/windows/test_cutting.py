"""A spoilt recording costs that record alone."""

import numpy as np
import pytest
from scipy.signal import resample

from tests.support.archives import acquire, assert_only_lost, assert_same_windows


def at_rate(trace, rate, offset=0.0):
    """The same motion, sampled at another rate from a slightly later start."""
    fine = resample(trace.data.astype(float), 40 * len(trace))
    times = offset + np.arange(int((trace.stats.endtime - trace.stats.starttime - 1) * rate)) / rate
    trace.data = np.interp(times, np.arange(len(fine)) * trace.stats.delta / 40, fine)
    trace.stats.sampling_rate, trace.stats.starttime = rate, trace.stats.starttime + offset


def test_rates_and_sub_sample_offsets_share_one_grid(copy, clean):
    for number, rate in enumerate((25, 19.99998, 100, 31.25)):
        for trace, offset in zip(copy.record(number).values(), (0, 0.013, 0.027)):
            at_rate(trace, rate, offset)
    assert_same_windows(copy.acquire(), clean, 3e-3)


def cut_out(copy, trace, start, end):
    began = trace.stats.starttime
    copy.stream += trace.slice(began + end).copy()
    trace.trim(None, began + start)


def test_duplicates_and_gaps_outside_the_window_are_harmless(copy, clean):
    trace = copy.record(0)["Z"]
    copy.stream += trace.slice(trace.stats.starttime + 120, trace.stats.starttime + 150).copy()
    copy.stream += copy.record(1)["N"].copy()
    cut_out(copy, copy.record(2)["E"], 90, 98)
    assert_same_windows(copy.acquire(), clean, 0)


def disagreeing_copy(copy, trace):
    part = trace.slice(trace.stats.starttime + 125, trace.stats.starttime + 140).copy()
    part.data += 5
    copy.stream += part


def change_rate(copy, trace):
    later = trace.slice(trace.stats.starttime + 150, trace.stats.starttime + 230).copy()
    cut_out(copy, trace, 149.95, 231)
    at_rate(later, 40)
    copy.stream += later


def overwrite(start, end, value):
    def spoil(copy, trace):
        trace.data = trace.data.astype(float)
        part = slice(20 * start, 20 * end)
        trace.data[part] = value(trace.data[part])

    return spoil


@pytest.mark.parametrize(
    ("spoil", "status"),
    [
        (lambda copy, trace: cut_out(copy, trace, 150, 150.2), "gap"),
        (overwrite(150, 155, np.zeros_like), "gap"),
        (lambda copy, trace: trace.trim(trace.stats.starttime + 129), "incomplete_window"),
        (lambda copy, trace: cut_out(copy, trace, 50, 250), "missing_component"),
        (disagreeing_copy, "overlap_conflict"),
        (change_rate, "bad_sampling_rate"),
        (overwrite(100, 220, lambda values: np.clip(values, -6000, 6000)), "clipped"),
        (overwrite(90, 230, np.ones_like), "dead_channel"),
        (
            overwrite(90, 230, lambda values: np.random.default_rng(0).integers(-1, 2, len(values))),
            "dead_channel",
        ),
        (overwrite(140, 141, lambda values: values * np.nan), "not_finite"),
    ],
)
def test_a_fault_inside_the_window_has_its_reason(copy, clean, spoil, status):
    spoil(copy, copy.record(1)["Z"])
    assert_only_lost(copy.acquire(), clean, "small0001", status)


@pytest.mark.parametrize("damage", ["bit", "samples", "header"])
def test_damage_inside_a_file_costs_one_record(copy, clean, tmp_path, damage):
    import pymseed

    onset = copy.record(2)["Z"].stats.starttime.timestamp + 130
    source, path = copy.write(), copy.folder / "waveforms.mseed"
    spans = [(r.starttime / 1e9, r.endtime / 1e9) for r in pymseed.MS3Record.from_file(str(path))]
    start = 512 * next(n for n, (first, last) in enumerate(spans) if first <= onset <= last)
    content = bytearray(path.read_bytes())
    if damage == "bit":
        content[start + 203] ^= 4
    else:
        begins = start + 64 * (damage == "samples")
        content[begins : start + 512] = b"\xff" * (start + 512 - begins)
    path.write_bytes(content)
    result = acquire(tmp_path, source)
    assert_only_lost(result, clean, "small0002", "corrupt_file")
    assert "waveforms.mseed" in result.detail["small0002", "P"] and "damaged_files" in result.findings
