"""When a data centre may be asked again. One time holds for all jobs and runs that share a cache."""

import time
from pathlib import Path

from lithoflow.files import PathLike, digest, read_json, write_json
from lithoflow.inputs.dates import DAY, to_datetime
from lithoflow.locks import file_lock
from lithoflow.services.providers import centre_of

_PAUSE_PER_BACKOFF, _LONGEST_PAUSE = 60.0, 3600.0  # a minute by default; s
_TRUSTED_REFUSALS = 2  # in a row, for which a short Retry-After is taken at its word


class Pause:
    """Some data centres ban an address after ten answers of 429, so each one in a row doubles the pause."""

    def __init__(self, cache: PathLike, url: str) -> None:
        self.centre = centre_of(url)
        self._path = Path(cache) / "state" / f"{digest(self.centre)}.pause.json"

    def _read(self) -> tuple[float, int]:
        """The end (s since 1970), and the refusals in a row."""
        return read_json(self._path, (0.0, 0))

    def seconds_left(self) -> float:
        return self._read()[0] - time.time()

    def message(self) -> str:
        return f"{self.centre} asks for no request before {to_datetime(self._read()[0] + 1):%Y-%m-%d %H:%M:%S} UTC"

    def begin(self, asked: float | None, backoff: float) -> None:
        """`asked` is the reply's Retry-After (s), if it has one."""
        self._path.parent.mkdir(parents=True, exist_ok=True)
        with file_lock(self._path.with_suffix(".lock")):
            end, refusals = self._read()
            seconds = min(asked or 0.0, DAY)
            if asked is None or refusals >= _TRUSTED_REFUSALS:
                seconds = max(
                    seconds, min(_PAUSE_PER_BACKOFF * backoff * 2 ** min(refusals, 20), _LONGEST_PAUSE)
                )
            write_json(self._path, (max(end, time.time() + seconds), refusals + 1))

    def forget_refusals(self) -> None:
        """After an answer. One that was under way when a pause began does not end it."""
        if self._read()[1]:
            with file_lock(self._path.with_suffix(".lock")):
                if self.seconds_left() <= 0:
                    write_json(self._path, (0.0, 0))
