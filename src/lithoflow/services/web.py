"""HTTP with bounded retries, a total deadline, and a limit on connections across processes."""

import logging
import random
import re
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import UTC
from email.utils import parsedate_to_datetime
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import urlencode, urljoin

import filelock
import requests
import urllib3

from lithoflow import __version__
from lithoflow.errors import InputError, Paused, Refused, RequestTooLarge, ServiceError, SignInFailed
from lithoflow.files import digest
from lithoflow.locks import file_lock
from lithoflow.services.pauses import Pause
from lithoflow.services.providers import centre_of, origin_of
from lithoflow.settings.data import Download

MAX_REPLY_BYTES = 1_000_000_000
_MAX_REDIRECTS = 8
_LONGEST_BACKOFF = 60.0  # s
_TOO_MANY = re.compile(r"(?i)exceed|too (many|large|much)|search limit")
# An FDSN error message starts with its code, and goes on to describe the service or the absence.
_NO_DATA = re.compile(r"(?is)\s*error 404\b.*(usage details|service version|request submitted|no ?data)")
_WRONG_PATH = re.compile(r"(?i)resource does not exist|unknown (path|resource)")
_PATIENCE = 15.0  # s before a slow answer is mentioned
log = logging.getLogger(__name__)


class Reply(NamedTuple):
    content: bytes
    whole: bool  # the protocol vouches for the length; otherwise the connection just closed


class _Transient(ServiceError):
    """Another attempt may succeed."""


class _SlowDown(_Transient):
    """A 429, or another status with a Retry-After (s)."""

    def __init__(self, message: str, status: int, asked: float | None) -> None:
        super().__init__(message)
        self.status, self.asked = status, asked


def _anonymous(request: Any) -> Any:
    return request  # given explicitly, so that requests does not add a password from ~/.netrc


class HttpClient:
    """A client for one job."""

    def __init__(self, settings: Download, name: str = "lithoflow", pause_cache: str | None = None) -> None:
        self.settings, self.name, self.pause_cache = settings, name, pause_cache or settings.cache
        self.secrets: set[str] = set()
        self._told: set[tuple[str, str]] = set()

    def _tell(self, url: str, kind: str, text: str) -> None:
        """The first trouble of each kind with a service goes to the terminal, and the rest to the log."""
        level = logging.INFO if (url, kind) in self._told else logging.WARNING
        self._told.add((url, kind))
        log.log(level, "%s: %s: %s", self.name, url, text)

    @contextmanager
    def _watched(self, url: str) -> Iterator[None]:
        text = (
            f"no answer after {_PATIENCE:g} s; waiting up to {self.settings.timeout:g} s (download.timeout)"
        )
        timer = threading.Timer(_PATIENCE, self._tell, (url, "slow", text))
        timer.start()
        try:
            yield
        finally:
            timer.cancel()

    def fetch_whole(self, url: str, check: Callable[[Reply], object], query: dict[str, Any]) -> Reply | None:
        """For text that could end at any line: a reply of unstated length must come twice."""
        earlier = None
        for _ in range(self.settings.retries + 2):
            reply = self.fetch(url, check, query)
            if reply is None or reply.whole or reply == earlier:
                return reply
            earlier = reply
        raise ServiceError(f"{url}: replies keep breaking off")

    def fetch(
        self,
        url: str,
        check: Callable[[Reply], object],
        query: dict[str, Any] | None = None,
        body: bytes | None = None,
        auth: Any = None,
        secret_body: bool = False,
        retries: int | None = None,
    ) -> Reply | None:
        """GET, or POST a `body`. None means that the service says there are no such data.

        `check` raises InputError for content that is not what was asked for; that attempt has failed.
        """
        address = f"{url}?{urlencode(query, safe=':*,')}" if query else url
        retries = self.settings.retries if retries is None else min(retries, self.settings.retries)
        remaining = self.settings.deadline
        attempt = 0
        pause = Pause(self.pause_cache, url)
        while True:
            # Waiting for a free connection is no fault of the service, so it is not counted.
            with self._connection(url):
                remaining -= self._sit_out(pause, url, remaining)
                began, is_refused = time.monotonic(), False
                try:
                    with self._watched(url):
                        reply = self._attempt(address, body, auth, secret_body, began + remaining)
                    pause.forget_refusals()
                    if reply is not None:
                        check(reply)
                    return reply
                except _SlowDown as error:
                    problem, is_refused = str(error), error.status == 429
                    pause.begin(error.asked, self.settings.backoff if is_refused else 0.0)
                except _Transient as error:
                    problem = str(error)
                except InputError:
                    problem = "the reply is cut off, or not in the format asked for"
                except (requests.RequestException, urllib3.exceptions.HTTPError) as error:
                    problem = _cause(error)
                wait = min(self.settings.backoff * 2**attempt, _LONGEST_BACKOFF) * random.uniform(0.75, 1.25)
                remaining -= time.monotonic() - began + wait
                attempt += 1
                if attempt > retries or remaining <= 0:
                    if is_refused:
                        raise Paused(f"{problem}: {pause.message()}")
                    raise ServiceError(f"{url}: {problem}; gave up after {attempt} attempts")
                self._tell(url, "retry", f"{problem}; attempt {attempt + 1} of {retries + 1} follows")
                time.sleep(wait)  # with the connection held, so that other jobs back off too

    def _sit_out(self, pause: Pause, url: str, most: float) -> float:
        """Return the seconds waited. Another job may lengthen the pause meanwhile."""
        waited = 0.0
        while (seconds := pause.seconds_left()) > 0:
            if waited + seconds >= most:
                raise Paused(pause.message())
            self._tell(url, "pause", f"{pause.message()}; waiting")
            time.sleep(seconds)
            waited += seconds
        return waited

    @contextmanager
    def _connection(self, url: str) -> Iterator[None]:
        """Hold one of the data centre's lock files. The system frees it if the job is killed."""
        folder = Path(self.settings.cache) / "locks"
        folder.mkdir(parents=True, exist_ok=True)
        locks = [
            file_lock(folder / f"{digest(centre_of(url))}.{n}") for n in range(self.settings.connections)
        ]
        while True:
            for lock in locks:
                try:
                    held = lock.acquire(blocking=False)
                except filelock.Timeout:
                    continue
                with held:
                    yield
                return
            time.sleep(0.05)

    def _attempt(
        self, url: str, body: bytes | None, auth: Any, secret_body: bool, deadline: float
    ) -> Reply | None:
        home = url
        for _ in range(_MAX_REDIRECTS):
            is_alias = centre_of(url) == centre_of(home) and origin_of(url)[0] == "https"
            at_home = origin_of(url) == origin_of(home) or is_alias
            if secret_body and not at_home:
                raise SignInFailed("the token was not sent on, since the service redirects to another host")
            with requests.request(
                "GET" if body is None else "POST",
                url,
                data=body,
                auth=auth if auth and at_home else _anonymous,
                headers={"User-Agent": f"lithoflow/{__version__}", "Content-Type": "text/plain"},
                timeout=max(0.01, min(self.settings.timeout, deadline - time.monotonic())),
                allow_redirects=False,  # requests would turn a redirected POST into a GET
                stream=True,
            ) as response:
                if not response.is_redirect:
                    return self._interpret(response, url.partition("?")[0], deadline)
                url = urljoin(url, response.headers["Location"])
                body = None if response.status_code == 303 else body
        raise _Transient("too many redirects")

    def _interpret(self, response: requests.Response, url: str, deadline: float) -> Reply | None:
        status = response.status_code
        if status == 204:
            return None
        content = _read_body(response, deadline)
        if status == 200:
            if not content.strip():
                raise _Transient("an empty reply with status 200")
            chunked = "chunked" in response.headers.get("Transfer-Encoding", "").lower()
            return Reply(content, chunked or "Content-Length" in response.headers)
        text = content[:100_000].decode(errors="replace")
        for secret in filter(None, self.secrets):
            text = text.replace(secret, "***")
        text = text[:4000]
        if status == 404 and _NO_DATA.match(text) and not _WRONG_PATH.search(text):
            return None
        problem = f"status {status} ({' '.join(re.sub('<[^>]*>', ' ', text).split())[:160]})"
        if status in (413, 414) or (status == 400 and _TOO_MANY.search(text)):
            raise RequestTooLarge(f"{url}: {problem}")
        if status == 404:  # from a proxy, a server under repair, or a wrong address
            raise _Transient(f"{problem}, which is not an FDSN answer: check the source's address")
        if status in (408, 425, 429) or status >= 500:
            asked = _retry_after(response.headers.get("Retry-After", ""))
            raise _SlowDown(problem, status, asked) if status == 429 or asked else _Transient(problem)
        raise Refused(f"{url}: {problem}", status)


def _cause(error: Exception) -> str:
    text = str(error)
    if "NameResolutionError" in text:
        return "the host's name is not found (is there a network?)"
    if isinstance(error, requests.Timeout | urllib3.exceptions.TimeoutError):
        return "no answer within download.timeout"
    reason = re.search(r"\[(?:Errno \d+|SSL: \w+)\] ([\w ]+)", text)
    return f"the connection failed ({reason[1].strip() if reason else type(error).__name__})"


def _read_body(response: requests.Response, deadline: float) -> bytes:
    too_large = RequestTooLarge(f"the reply exceeds the limit of {MAX_REPLY_BYTES / 1e6:g} MB")
    length = response.headers.get("Content-Length", "")
    if length.isdecimal() and int(length) > MAX_REPLY_BYTES:
        raise too_large
    content = bytearray()
    # read1 returns what has arrived, so a trickle cannot outlast the deadline.
    while chunk := response.raw.read1(1 << 16, decode_content=True):
        content += chunk
        if len(content) > MAX_REPLY_BYTES:
            raise too_large
        if time.monotonic() > deadline:
            raise _Transient("the reply did not end before the deadline")
    if response.raw.length_remaining:
        raise _Transient("the reply is cut off")
    return bytes(content)


def _retry_after(header: str) -> float | None:
    if re.fullmatch(r"\d+(\.\d+)?", header.strip()):
        return float(header)
    try:
        moment = parsedate_to_datetime(header)
    except ValueError:
        return None
    return max(moment.replace(tzinfo=moment.tzinfo or UTC).timestamp() - time.time(), 0.0)
