import platform
import runpy
import shutil

import pytest

from tests.support.runs import ROOT, run

HERE = {"python_version": "3.12.1", "system": "Linux", "machine": "x86_64", "libc_ver": ("glibc", "2.28")}
MAC = {"system": "Darwin", "machine": "arm64", "libc_ver": ("", ""), "mac_ver": ("15.2", (), "arm64")}


@pytest.fixture
def check(monkeypatch):
    def on(changes):
        for name, value in (HERE | changes).items():
            monkeypatch.setattr(platform, name, lambda value=value: value)
        return runpy.run_path(str(ROOT / "envs/check_platform.py"), run_name="__main__")

    return on


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"python_version": "3.14.0"}, "Python 3.14"),
        ({"machine": "aarch64"}, "Linux on aarch64"),
        ({"libc_ver": ("glibc", "2.17")}, "glibc 2.17"),
        ({"libc_ver": ("", "")}, "musl"),
        (MAC | {"machine": "x86_64"}, "Darwin on x86_64"),
        (MAC | {"mac_ver": ("13.6", (), "arm64")}, "macOS 13.6"),
    ],
)
def test_a_platform_without_wheels_is_told_in_one_line(check, monkeypatch, changes, words):
    with pytest.raises(SystemExit, match=f"^[^\n]*no wheels for [^\n]*{words}[^\n]*COMPILE=1[^\n]*$"):
        check(changes)
    monkeypatch.setenv("COMPILE", "1")
    assert words in check(changes)["lack"]()


@pytest.mark.parametrize("changes", [{}, MAC])
def test_the_platforms_with_wheels_pass(check, changes):
    assert check(changes)["lack"]() == ""


def test_make_test_installs_without_a_wheel_of_pygrnwang(tmp_path):
    """With a stand-in for pip, which has no such wheel and notes what it is asked for."""
    for name in ("Makefile", "pyproject.toml"):
        shutil.copy(ROOT / name, tmp_path)
    shutil.copytree(ROOT / "envs", tmp_path / "envs")
    (tools := tmp_path / ".venv/bin").mkdir(parents=True)
    (tools / "python").write_text(
        '#!/bin/sh\nfor w; do echo "$w"; [ -f "$w" ] && cat "$w"; done'
        " | tee -a asked | grep -q pygrnwang== && exit 1\nexit 0\n"
    )
    (tools / "pytest").write_text("#!/bin/sh\necho the tests ran\n")
    for path in tools.iterdir():
        path.chmod(0o755)
    (tmp_path / ".venv/packages").touch()
    printed = run(["make", "test"], cwd=tmp_path)
    assert "the tests ran" in printed and "control will be skipped" in printed
    assert "hypothesis==" in (tmp_path / "asked").read_text()
