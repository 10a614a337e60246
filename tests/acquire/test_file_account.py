"""Every file under a source is used, or is named with the reason."""

import gzip
import tempfile
import zipfile
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lithoflow.acquire.file_listing import file_account, summary_lines
from lithoflow.pipeline.commands.check import inspect
from lithoflow.pipeline.planning.plan import Plan
from lithoflow.settings.loading import Configuration
from tests.support.archives import Copy, acquire, assert_same_windows

STATION = "SY.SMALL"


def plan_of(folder, source):
    source = {key: str(value) for key, value in source.items()}
    return Plan(
        Configuration({"stations": [STATION], "source": source, "download": {"cache": str(folder / "cache")}})
    )


def accounted(folder, source):
    """The windows, the rows of files.csv by file name, and the cautions."""
    plan, result = plan_of(folder, source), acquire(folder / "cache", source)
    account = file_account(plan.local_sources([STATION]), {STATION: result.acquisition.file_uses()})
    cautions = " ".join(found.message for found in account.findings.get(STATION, []))
    return result, {Path(row.path).name: row for row in account.rows}, cautions


def write(trace, path, form="MSEED"):
    path.parent.mkdir(parents=True, exist_ok=True)
    trace.write(str(path), form)


def day_file(root, trace):
    day, code = trace.stats.starttime.strftime("%Y.%j"), trace.stats.channel
    return root / f"{day[:4]}/SY/SMALL/{code}.D/SY.SMALL..{code}.D.{day}"


def test_each_file_has_a_row_that_says_what_became_of_it(copy):
    source, data = copy.write(), copy.folder / "data"
    for number, trace in enumerate(copy.stream):
        trace.stats.network = "YY" if number == 0 else "SY"
        write(trace, data / f"{number}.mseed")
    stranger, early = copy.stream[1].copy(), copy.stream[1].copy()
    stranger.stats.station = "OTHER"
    early.stats.starttime -= 40 * 3600
    write(stranger, data / "stranger.mseed")
    write(early, data / "early.mseed")
    (data / "README").write_text("notes")
    source |= {"waveforms": data}
    _, rows, cautions = accounted(copy.folder, source)
    assert len(rows) == len(copy.stream) + 5
    assert rows["5.mseed"][1:4] == ("waveforms", STATION, "used") and rows["5.mseed"].records >= 2
    assert rows["events.txt"][1:5] == ("events", "", "used", 4) and rows["stations.xml"].status == "used"
    assert "not listed" in rows["stranger.mseed"].reason and "selected event" in rows["early.mseed"].reason
    assert "text" in rows["README"].reason and "missing_component" in rows["1.mseed"].reason
    assert all(f"{number}.mseed" in cautions for number in range(3))
    assert "stranger" not in cautions and "early" not in cautions
    assert "14 files of waveforms: 9 used, 5 unused" in summary_lines(list(rows.values()))
    before_a_run = " ".join(inspect(plan_of(copy.folder, source)).facts)
    assert "14 files of waveforms: 2 unused" in before_a_run and "YY.SMALL" in before_a_run


def test_loose_files_under_an_sds_root_are_read(copy, clean):
    source, root = copy.write(), copy.folder / "sds"
    for number, trace in enumerate(copy.stream):
        write(trace, day_file(root, trace) if number < 5 else root / "late" / f"{number}.mseed")
    misnamed = day_file(root, copy.stream[0]).with_name("SMALL_more.mseed")
    write(copy.stream[0], misnamed)
    result, rows, cautions = accounted(copy.folder, source | {"waveforms": root})
    assert_same_windows(result, clean)
    assert [name for name, row in rows.items() if row.status != "used"] == [misnamed.name]
    assert misnamed.name in cautions


def store(trace, path, form):
    if form in ("MSEED", "SAC", "SLIST"):
        return write(trace, path, form)
    write(trace, path)
    content = path.read_bytes()
    if form == "gzip":
        return path.write_bytes(gzip.compress(content))
    with zipfile.ZipFile(path, "w") as bundle:
        bundle.writestr("inner", content)


@settings(max_examples=6, deadline=None, derandomize=True)
@given(st.integers(0, 10**6), st.booleans())
def test_scattered_records_give_the_clean_result_or_a_caution_names_what_is_left_out(
    small, clean, seed, spoil
):
    random = np.random.default_rng(seed)
    with tempfile.TemporaryDirectory() as name:
        copy = Copy(small, Path(name))
        source, data, spoilt = copy.write(), copy.folder / "data", []
        for number, trace in enumerate(copy.stream):
            cut = random.integers(10, len(trace) - 10)
            for part, (first, last) in enumerate(((0, cut), (cut, len(trace)))):
                piece = trace.copy()
                piece.data = trace.data[first:last]
                piece.stats.starttime += first * trace.stats.delta
                piece.stats.network = random.choice(["SY", "SY", ""])
                suffix = random.choice(["", ".dat", ".sac", ".mseed", ".txt"])
                path = data / random.choice([".", "a", "a/b c", "2019"]) / f"f{number}_{part}{suffix}"
                if spoil and (number, part) == (seed % len(copy.stream), 0):
                    piece.stats.network = "ZZ"
                    spoilt.append(path.name)
                store(piece, path, random.choice(["MSEED", "SAC", "SLIST", "gzip", "zip"]))
        result, rows, cautions = accounted(copy.folder, source | {"waveforms": data})
    assert len(rows) == 2 * len(copy.stream) + 2
    if spoil:
        assert spoilt[0] in cautions and rows[spoilt[0]].status == "unused"
    else:
        assert_same_windows(result, clean, 1e-3)
        assert not cautions and result.status == clean.status


@pytest.mark.parametrize("key", ["inventory", "events"])
def test_a_folder_of_metadata_is_accounted_for(copy, key):
    source = copy.write()
    (copy.folder / "notes.md").write_text("Nothing of use.")
    _, rows, _ = accounted(copy.folder, source | {key: copy.folder})
    assert {name: row.status for name, row in rows.items()} == {
        "events.txt": "used", "stations.xml": "used", "waveforms.mseed": "used", "notes.md": "unused",
    }  # fmt: skip
