"""The SeisComP Data Structure: YEAR/NET/STA/CHAN.D/NET.STA.LOC.CHAN.D.YEAR.DAY."""

import os
import re
from pathlib import Path

from lithoflow.formats.waveforms import sac

_CHANNEL_FOLDERS = "[12][0-9][0-9][0-9]/*/*/*.D"
DAY_FILE_NAME = re.compile(r"[^.]*\.[^.]+\.(?P<location>[^.]*)\.[^.]+\.D\.(?P<day>\d{4}\.\d{3})")


def is_sds(source: str) -> bool:
    """One of SAC files is read as any other folder, since their headers may be needed."""
    pattern = f"{_CHANNEL_FOLDERS}/*.D.[12][0-9][0-9][0-9].[0-3][0-9][0-9]*"
    root = os.path.expanduser(source)
    first = next(Path(root).glob(pattern), None) if os.path.isdir(root) else None
    if first is None:
        return False
    try:
        with first.open("rb") as file:
            return not sac.byte_order(file.read(sac.HEADER_BYTES))
    except OSError:
        return True


def channel_folders(source: str) -> list[Path]:
    return sorted(Path(source).expanduser().glob(_CHANNEL_FOLDERS))


def sds_stations(source: str) -> dict[str, list[Path]]:
    """The folders of day files of each station."""
    folders: dict[str, list[Path]] = {}
    for folder in channel_folders(source):
        folders.setdefault(".".join(folder.parts[-3:-1]).upper(), []).append(folder)
    return folders


def is_day_file(path: str) -> bool:
    """Whether a file in a channel's folder has a name under which it is looked for."""
    file = Path(path)
    named = DAY_FILE_NAME.match(file.name)
    return bool(named and file.parent.suffix == ".D" and named["day"][:4] == file.parts[-5])
