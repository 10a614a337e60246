"""Rewriting as miniSEED what only ObsPy reads.

This runs in a process of its own: some of ObsPy's readers are C code, which a stray file can crash.
"""

import contextlib
import json
import os
import subprocess
import sys
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

from lithoflow.files import PACKAGE

# Never ObsPy's own guess, which would also try to unpickle the file.
FORMATS = ("MSEED", "GSE2", "GSE1", "SEISAN", "AH", "SH_ASC", "SLIST", "TSPAIR", "REFTEK130", "GCF")


class Converter:
    """Starts its process when the first file comes."""

    def __init__(self, module: str = __name__) -> None:
        self._module = module  # whose main calls `serve`
        self._process: subprocess.Popen[str] | None = None

    def convert(self, path: str, folder: Path) -> dict[str, Any]:
        """The `files` written into `folder`; or none, and a `problem` if the file is more than foreign."""
        if self._process is None:
            environment = os.environ | {"PYTHONPATH": os.pathsep.join([str(PACKAGE.parent), *sys.path[1:]])}
            pipes: dict[str, Any] = {
                "stdin": subprocess.PIPE,
                "stdout": subprocess.PIPE,
                "stderr": subprocess.DEVNULL,
            }
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-m", self._module], text=True, env=environment, **pipes
            )
        assert self._process.stdin and self._process.stdout
        print(json.dumps([path, str(folder)]), file=self._process.stdin, flush=True)
        if answer := self._process.stdout.readline():
            return json.loads(answer)
        self.close()
        return {"files": [], "problem": "damaged"}

    def close(self) -> None:
        if self._process:
            with contextlib.suppress(OSError):
                self._process.communicate()
            self._process = None


def _streams(path: str) -> Any:
    from obspy.core.util.base import buffered_load_entry_point

    from lithoflow.formats.asdf import HDF5_MARK, read_asdf_streams

    with open(path, "rb") as file:
        if file.read(4) == HDF5_MARK:
            return read_asdf_streams(path)
    for form in FORMATS:
        recognises, read = (
            buffered_load_entry_point("obspy", f"obspy.plugin.waveform.{form}", name)
            for name in ("isFormat", "readFormat")
        )
        try:
            is_recognised = recognises(path)
        except Exception:  # some tests fail on a file of another kind
            is_recognised = False
        if is_recognised:
            return [read(path)]
    return []


def _rewrite(stream: Any, name: str, folder: Path) -> list[str]:
    import pymseed

    folder.mkdir(parents=True, exist_ok=True)
    traces = pymseed.MS3TraceList()
    for trace in (
        trace
        for trace in stream
        if trace.data.dtype.kind in "iuf" and len(trace) and trace.stats.sampling_rate > 0
    ):
        codes = (
            "".join(filter(str.isalnum, code)).encode("ascii", "ignore").decode()
            for code in trace.id.split(".")
        )
        network, station, location, channel = codes
        source = f"FDSN:{network}_{station}_{location}_{'_'.join(channel[-3:].rjust(3)).replace(' ', '')}"
        traces.add_data(
            source,
            trace.data.astype(float),
            "d",
            trace.stats.sampling_rate,
            starttime=trace.stats.starttime.ns,
        )
    if len(traces) == 0:
        return []
    traces.to_file(
        str(folder / name), overwrite=True, encoding=pymseed.DataEncoding.FLOAT64, format_version=3
    )
    return [str(folder / name)]


def _convert(path: str, folder: Path) -> dict[str, Any]:
    files = []
    for number, stream in enumerate(_streams(path)):
        files += _rewrite(stream, Path(path).name, folder / str(number)) if stream else []
    return {"files": files}


def serve(convert: Callable[[str, Path], dict[str, Any]]) -> None:
    """Answer a `Converter`."""
    from lithoflow.errors import InputError, WrongKind

    answers = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)  # the readers print
    warnings.simplefilter("ignore")
    for line in sys.stdin:
        path, folder = json.loads(line)
        answer: dict[str, Any] = {"files": [], "problem": ""}
        try:
            answer |= convert(path, Path(folder))
        except WrongKind:
            pass
        except InputError as error:
            answer["problem"] = "asdf" if "lithoflow[asdf]" in str(error) else "damaged"
        except Exception:  # ObsPy has no common error type
            answer["problem"] = "damaged"
        print(json.dumps(answer), file=answers, flush=True)


if __name__ == "__main__":
    serve(_convert)
