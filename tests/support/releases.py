"""The earlier releases, from git history."""

import shutil
import subprocess
import tarfile

from tests.support.runs import ROOT

RELEASES = {"0.1.0": "b77afe3", "0.2.0": "b28de05", "0.3.0": "4fa5c97"}


def unpack_release(version, folder):
    """Return False if this copy of the repository lacks the release."""
    command = ["git", "-C", ROOT, "archive", "--output", folder / "all.tar", RELEASES[version]]
    if not shutil.which("git") or subprocess.run(command).returncode != 0:
        return False
    with tarfile.open(folder / "all.tar") as archive:
        archive.extractall(folder, filter="data")
    return True
