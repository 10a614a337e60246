"""A rerun equals a fresh run, whatever happened in between."""

import random
import shutil

import obspy
import pytest

from lithoflow.products.netcdf import open_product, settings_of
from lithoflow.products.tables import read_csv
from tests.support.marks import as_trials
from tests.support.runs import (
    assert_same_results,
    copy_checkout,
    jobs_in,
    lithoflow,
    quick_config,
    snakemake,
    snakemake_command,
    with_fault,
    with_meanwhile,
)
from tests.support.services import Centre

STATION = "results/stations/SY.SMALL"
MODEL = "{} 6.3 3.6 2.8\n0 8.1 4.5 3.3\n"
CONFIG = {
    "stations": ["SY.SMALL"],
    "source": {"waveforms": "data", "inventory": "stations.xml", "events": "events.txt"},
    "depth": {"model": "model.txt"},
    "report": {"enabled": False},
    "inversion": {"enabled": False},  # it would double the time; the random histories turn it on
}
MADE = ("results", "work", "cache", "logs", ".snakemake", ".lithoflow")


@pytest.fixture(scope="module")
def finished(small, tmp_path_factory):
    folder = tmp_path_factory.mktemp("finished")
    (folder / "data").mkdir()
    shutil.copy(small / "waveforms.mseed", folder / "data")
    for name in ("stations.xml", "events.txt"):
        shutil.copy(small / name, folder)
    (folder / "model.txt").write_text(MODEL.format(35))
    snakemake(folder, CONFIG)
    return folder


@pytest.fixture
def project(finished, tmp_path):
    """A copy of a finished project, without Snakemake's own records."""
    return shutil.copytree(finished, tmp_path / "project", ignore=shutil.ignore_patterns(".snakemake"))


def summary(folder):
    return read_csv(folder / "results/summary.csv")[0]


def assert_rerun_is_fresh(folder, config, **options):
    fresh = shutil.copytree(folder, folder.with_name("fresh"), ignore=shutil.ignore_patterns(*MADE))
    snakemake(folder, config, **options)
    snakemake(fresh, config, **options)
    assert_same_results(folder, fresh)


@pytest.mark.long
@pytest.mark.parametrize("how", ["kill", *as_trials("fail")])
def test_a_failed_job_leaves_no_old_number(shared, tmp_path, how):
    config = quick_config("CX.PB01", shared / "pb01")
    snakemake(tmp_path, config)
    assert float(summary(tmp_path)["hk_moho_depth"]) == pytest.approx(63.4, abs=0.1)
    config["hk"] = {"vp": 5.8}
    printed = snakemake(tmp_path, config, succeed=False, env=with_fault(how, "crust.nc"))
    assert "logs/stations/CX.PB01/crust.log" in printed and "Traceback" not in printed
    snakemake(tmp_path, config)
    assert float(summary(tmp_path)["hk_moho_depth"]) == pytest.approx(57.4, abs=0.1)
    assert not list(tmp_path.rglob("*.part"))


def test_deleted_and_truncated_products_are_made_again(project, finished):
    (project / STATION / "isotropic.nc").unlink()
    (project / STATION / "srf_quality.csv").write_text("event_id")
    snakemake(project, CONFIG)
    assert_same_results(project, finished)
    (project / STATION / "pmp.nc").write_bytes((finished / STATION / "pmp.nc").read_bytes()[:5000])
    assert set(jobs_in(snakemake(project, CONFIG, "-n"))) >= {"pmp", "crust", "summary"}


@pytest.mark.long
def test_a_copy_or_a_deleted_work_folder_reruns_nothing(project):
    shutil.rmtree(project / "work")
    printed = snakemake(project, CONFIG)
    assert "Nothing to be done" in printed and "SY.SMALL  ok" in printed
    assert "acquire" in jobs_in(snakemake(project, CONFIG | {"exclude": ["small0001"]}, "-n"))


@pytest.mark.long
def test_a_copy_follows_a_new_setting_and_a_new_model(project):
    jobs = jobs_in(snakemake(project, CONFIG | {"hk": {"vp": 5.8}}, "-n"))
    assert set(jobs) == {"crust", "summary", "all"}
    before = summary(project)["srf_moho_depth"]
    (project / "model.txt").write_text(MODEL.format(20))
    assert_rerun_is_fresh(project, CONFIG)
    assert summary(project)["srf_moho_depth"] != before


def run_with_an_edit(folder, config, name, content, *arguments, undo=True):
    """A file is changed once the run is planned, and put back with its old date when the run has ended."""
    kept = shutil.copy2(folder / name, folder.parent / "kept")
    (folder.parent / "edited").write_bytes(content)
    printed = snakemake(
        folder, config, *arguments, env=with_meanwhile(["cp", folder.parent / "edited", folder / name])
    )
    assert (folder / name).read_bytes() == content
    if undo:
        shutil.copy2(kept, folder / name)
    return printed


@pytest.mark.long
@pytest.mark.parametrize("name", ["data/waveforms.mseed", *as_trials("model.txt", "events.txt")])
def test_an_edit_that_is_undone_after_a_run_leaves_no_trace(project, finished, name):
    old = (project / name).read_bytes()
    content = MODEL.format(20).encode() if name == "model.txt" else old[: old.rfind(b"\n", 0, -1) + 1]
    content = old[: len(old) // 2] + bytes(len(old) - len(old) // 2) if name.startswith("data") else content
    printed = run_with_an_edit(project, CONFIG, name, content, "--forceall")
    assert summary(project) != summary(finished)
    snakemake(project, CONFIG)
    assert_same_results(project, finished)
    assert f"{name} changed during the run" in printed


@pytest.mark.long
def test_a_job_on_a_cluster_gets_the_settings_that_were_planned(project):
    """It is started as an executor would start it, after the files were edited."""
    (project / "list.csv").write_text("station\nSY.SMALL\n")
    snakemake(project, CONFIG | {"stations": "list.csv"}, f"{STATION}/hk.nc")
    (project / "list.csv").write_text("station\nSY.OTHER\n")
    edited = CONFIG | {"stations": "list.csv", "hk": {"vp": 5.5}}
    snakemake(project, edited, f"{STATION}/hk.nc", "--mode", "remote", "--force", "--allowed-rules", "crust")
    assert settings_of(open_product(project / STATION / "hk.nc"))["hk"]["vp"] == 6.3


@pytest.mark.long
def test_an_upgrade_reruns_and_a_new_figure_or_comment_does_not(finished, tmp_path):
    project = shutil.copytree(finished, tmp_path / "project")
    root = copy_checkout(tmp_path / "checkout")
    edits = {"report/figures/style.py": "NEW = 1\n", "cli.py": "NEW = 1\n", "methods/prf.py": "# a comment\n"}
    for name, line in edits.items():
        with (root / "src/lithoflow" / name).open("a") as file:
            file.write(line)
    assert jobs_in(snakemake(project, CONFIG, "-n", root=root)) == {}
    with (root / "src/lithoflow/methods/hk/peaks.py").open("a") as file:
        file.write("\n\ndef is_on_edge(surface):\n    return True\n")
    assert "Params have changed" in snakemake(project, CONFIG, "-n", root=root)
    assert jobs_in(snakemake(project, CONFIG, "-n", "--rerun-triggers", "mtime", root=root)) == {}
    shutil.rmtree(project / ".snakemake")
    snakemake(project, CONFIG, root=root)
    assert "hk_on_edge" in (project / "results/findings.csv").read_text()


@pytest.mark.long
def test_an_unreadable_file_is_noticed(project):
    (project / "data" / "new.mseed").write_bytes(b"not a recording")
    snakemake(project, CONFIG)
    assert "new.mseed" in summary(project)["attention"]


@pytest.mark.long
def test_appended_and_overwritten_day_files_are_noticed(project):
    stream, paths = obspy.read(project / "data/waveforms.mseed").sort(["starttime"]), []
    for trace in stream:
        day = trace.stats.starttime.strftime("%Y.%j")
        paths.append(project / f"sds/{day[:4]}/SY/SMALL/{trace.stats.channel}.D/{trace.id}.D.{day}")
        paths[-1].parent.mkdir(parents=True, exist_ok=True)
        trace.write(str(paths[-1]), "MSEED", reclen=512)
    config, whole = CONFIG | {"source": CONFIG["source"] | {"waveforms": "sds"}}, paths[0].read_bytes()
    for mode, content, count in (
        ("wb", whole[:1024], "3"),
        ("ab", whole[1024:], "4"),
        ("wb", bytes(len(whole)), "3"),
    ):
        with paths[0].open(mode) as file:
            file.write(content)
        snakemake(project, config)
        assert summary(project)["prf_count"] == count


@pytest.mark.long
def test_data_fetched_by_the_download_target_are_used_and_a_lost_cache_is_refilled(small, tmp_path):
    with Centre(small) as centre:
        config = {
            "stations": ["SY.SMALL"],
            "source": centre.source,
            "end": "2021-01-01",
            "report": {"enabled": False},
            "inversion": {"enabled": False},
        }
        answers, missing = iter(["204", "204"]), []

        def first_window_twice(service):
            missing.extend(centre.requests("dataselect")[:1])
            is_first = service == "dataselect" and centre.log[-1][1] == missing[0]
            return next(answers, None) if is_first else None

        centre.fault = first_window_twice
        config["download"] = {"windows_per_request": 1}
        snakemake(tmp_path, config)
        assert summary(tmp_path)["prf_count"] == "3"
        lithoflow(tmp_path, "ask-again")
        snakemake(tmp_path, config, "download")
        snakemake(tmp_path, config)
        assert summary(tmp_path)["prf_count"] == "4"
        shutil.rmtree(tmp_path / "cache/fdsn-1")
        snakemake(tmp_path, config | {"exclude": ["small0001"]})
        assert (summary(tmp_path)["status"], summary(tmp_path)["prf_count"]) == ("ok", "3")


@pytest.mark.long
def test_what_is_no_longer_made_is_named_and_kept(project):
    snakemake(
        project, CONFIG | {"stations": ["SY.SMALL", "SY.GONE"], "groups": {"all": ["SY.*"]}}, "all", "export"
    )
    (project / "results/report").mkdir()
    stale = ["results/stations/SY.GONE", "results/groups/all", "results/report"]
    stale += [f"results/exports/{kind}/SY.GONE" for kind in ("rf", "seispy", "text")]
    for printed in (snakemake(project, CONFIG), snakemake(project, CONFIG), lithoflow(project, "status")):
        assert printed.partition("Stale")[2].split()[-len(stale) :] == stale
    assert all((project / path).exists() for path in stale)
    snakemake(project, CONFIG | {"srf": {"taper": 0.1}})
    assert "results/exports/rf/SY.SMALL" in (project / "results/stale.txt").read_text()


class History:
    """Things that happen to a project."""

    SETTINGS = (
        {"hk": {"vp": 5.9}}, {"hk": {"vp": 6.6}}, {"seed": 3}, {"prf": {"gauss": [1.5]}}, {"exclude": ["small0002"]},
        {"screening": {"fraction": 0.5}}, {"srf": {"taper": 0.1}}, {"orientation": {"angle": 20}},
        {"inversion": {"effort": 0.05, "vp": [6.0, 6.4]}},
    )  # fmt: skip
    FILES = ("windows_s.nc", "prf.nc", "isotropic.nc", "srf.nc", "srf_stack.nc", "crust.nc", "summary.csv")

    def __init__(self, folder, seed):
        self.folder, self.chance, self.config = folder, random.Random(seed), dict(CONFIG)
        if seed % 2:
            self.config["inversion"] = {"effort": 0.05}

    def edit_settings(self):
        self.config |= self.chance.choice(self.SETTINGS)

    def edit_model(self):
        (self.folder / "model.txt").write_text(MODEL.format(self.chance.randint(20, 50)))

    def edit_catalogue(self):
        with (self.folder / "events.txt").open("a") as file:
            file.write(f"new|2016-01-{self.chance.randint(10, 28)}T00:00:00|40|80|10|||||Mw|6.0||\n")

    def spoil_file(self):
        files = sorted(path for name in ("results", "work") for path in (self.folder / name).rglob("*.*"))
        for path in self.chance.sample([path for path in files if path.is_file()], 1):
            if self.chance.random() < 0.5:
                path.unlink()
            else:
                path.write_bytes(path.read_bytes()[:10])

    def delete_folder(self):
        shutil.rmtree(self.folder / self.chance.choice(MADE[1:]), ignore_errors=True)

    def run_with_fault(self):
        fault = with_fault(self.chance.choice(["fail", "kill"]), self.chance.choice(self.FILES))
        snakemake(self.folder, self.config, succeed=None, env=fault)

    def run_with_edit(self):
        self.edit_settings()
        content = MODEL.format(self.chance.randint(20, 50)).encode()
        run_with_an_edit(
            self.folder,
            self.config,
            "model.txt",
            content,
            "--forcerun",
            "srf",
            undo=self.chance.random() < 0.8,
        )

    def run_neighbour(self):
        """Another project on the same cache, with other files under the same names, plans while ours runs."""
        (other := self.folder.with_name("neighbour") / "data").mkdir(parents=True, exist_ok=True)
        (other / "waveforms.mseed").write_bytes(
            (self.folder / "data/waveforms.mseed").read_bytes().replace(b"SMALL", b"OTHER")
        )
        source = {key: str(self.folder / name) for key, name in CONFIG["source"].items()} | {
            "waveforms": "data"
        }
        config = {
            "stations": ["SY.SMALL"],
            "source": source,
            "download": {"cache": str(self.folder / "cache")},
        }
        meanwhile = with_meanwhile(snakemake_command(other.parent, config, "-n"))
        snakemake(self.folder, self.config, "--forcerun", "acquire", env=meanwhile)

    def run_one_target(self):
        snakemake(self.folder, self.config, f"{STATION}/{self.chance.choice(self.FILES[1:-1])}")


@pytest.mark.long
@pytest.mark.parametrize("seed", [2, *as_trials(0, 1, 3)])
def test_any_history_ends_as_a_fresh_run(project, seed):
    history = History(project, seed)
    changes = [history.edit_settings] * 2 + [history.edit_model, history.edit_catalogue]
    runs = [history.run_with_fault, history.run_one_target, history.run_with_edit, history.run_neighbour]
    history.chance.shuffle(runs)
    for run in runs[:3]:
        history.chance.choice(changes)()
        run()
        history.chance.choice([history.spoil_file, history.delete_folder, *changes])()
    assert_rerun_is_fresh(project, history.config)
    assert jobs_in(snakemake(project, history.config, "-n")) == {}
