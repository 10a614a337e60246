"""The FDSN dataselect service, and signing in to it."""

import ipaddress
import os
import re
from typing import Any, NamedTuple

from requests.auth import HTTPDigestAuth

from lithoflow.errors import AccessDenied, InputError, Refused, ServiceError, SignInFailed
from lithoflow.formats.waveforms import miniseed
from lithoflow.inputs.dates import format_time
from lithoflow.inputs.text import decode, read_bytes
from lithoflow.services.cache.waveforms import Line
from lithoflow.services.credentials import Credentials
from lithoflow.services.providers import origin_of
from lithoflow.services.tokens import RENEW_EIDA, bearer_in, check_bearer
from lithoflow.services.web import HttpClient, Reply

_STREAM_ERROR = b"#STREAMERROR"  # EarthScope appends this to a reply that failed midway
_ABOUT_THE_TOKEN = re.compile(r"(?i)token|expired|jwt|signature")


class WaveformReply(NamedTuple):
    """The sound records of a reply, and what is known about the rest."""

    content: bytes = b""
    whole: bool = True  # nothing is missing that the service has
    cut_off: bool = False  # it stopped midway, so later lines were never looked at
    damaged: bool = False


class Dataselect:
    """Bulk requests to one data centre, signed in if there are credentials for it."""

    def __init__(self, web: HttpClient, centre: str, credentials: Credentials | None) -> None:
        self.web, self.credentials = web, credentials
        self.url = f"{centre}/fdsnws/dataselect/1"
        self._auth: Any = None
        self._renewal = ""  # how to replace the bearer token, if one is in use

    def fetch(self, station: str, lines: list[Line], retries: int | None = None) -> WaveformReply:
        codes = station.replace(".", " ")
        body = "".join(
            f"{codes} {location or '--'} {band}? {format_time(start)} {format_time(end)}\n"
            for location, band, start, end in lines
        )
        if (reply := self._post(body.encode(), retries)) is None:
            return WaveformReply()
        sifted = miniseed.sift(reply.content)
        cut_off = sifted.cut_off or _STREAM_ERROR in reply.content[-1024:]
        whole = reply.whole and not (cut_off or sifted.damaged)
        return WaveformReply(b"".join(sifted.records), whole, cut_off, sifted.damaged)

    def _post(self, body: bytes, retries: int | None) -> Reply | None:
        has_password = isinstance(self._auth, HTTPDigestAuth)
        if (
            self.credentials and not has_password
        ):  # a token file is read each time, since it may have been renewed
            self._auth = self._sign_in(self.credentials)
        # A bearer token goes to the plain method; only a password goes to the other.
        url = f"{self.url}/{'queryauth' if isinstance(self._auth, HTTPDigestAuth) else 'query'}"
        try:
            return self.web.fetch(url, _check_waveforms, body=body, auth=self._auth, retries=retries)
        except Refused as error:
            if error.status == 401 and has_password and self.credentials and self.credentials.eida_token_file:
                self._auth = None  # the password that an EIDA token buys expires
                return self._post(body, retries)
            raise self._explained(error) from None

    def _explained(self, error: Refused) -> ServiceError:
        credentials = self.credentials
        blames_token = error.status == 401 or (
            error.status in (400, 403) and _ABOUT_THE_TOKEN.search(str(error))
        )
        if self._renewal and blames_token:
            return SignInFailed(
                f"{self.url} refuses the token: it has expired or is not valid; {self._renewal}"
            )
        if error.status not in (401, 403):
            return error
        if not credentials:
            return AccessDenied(f"{self.url}: status {error.status}; give credentials for this data centre")
        if error.status == 401:
            return SignInFailed(f"{self.url} refuses the user name or the password: check both")
        return AccessDenied(f"{self.url}: these credentials do not open the data; ask the network's operator")

    def _sign_in(self, credentials: Credentials) -> Any:
        if credentials.user:
            self.web.secrets.add(credentials.password)
            return HTTPDigestAuth(credentials.user, credentials.password)
        if not _is_private(self.url):
            raise SignInFailed(f"{self.url}: a token is sent only over https")
        if not credentials.eida_token_file:
            return self._bearer(bearer_in(credentials.token) or credentials.token, "get a new one")
        content = read_bytes(os.path.expanduser(credentials.eida_token_file), 1_000_000)
        token = bearer_in(decode(content))
        return self._exchange(content) if token is None else self._bearer(token, RENEW_EIDA)

    def _bearer(self, token: str, remedy: str) -> Any:
        check_bearer(token, remedy)
        self.web.secrets.add(token)
        self._renewal = remedy

        def bearer(request: Any) -> Any:
            request.headers["Authorization"] = f"Bearer {token}"
            return request

        return bearer

    def _exchange(self, token: bytes) -> HTTPDigestAuth:
        """EIDA's older, signed token buys a password."""
        self.web.secrets.update(line for line in token.decode(errors="replace").splitlines() if len(line) > 8)
        try:
            reply = self.web.fetch(f"{self.url}/auth", _check_login, body=token, secret_body=True)
        except Refused as error:
            if error.status in (400, 401, 403):
                raise SignInFailed(
                    f"{self.url} refuses the EIDA token: it has expired or is not valid; get a new one"
                ) from None
            raise
        if reply is None:
            raise SignInFailed(f"{self.url}/auth does not exist: this data centre takes no EIDA token")
        user, _, password = reply.content.decode().strip().partition(":")
        self.web.secrets.add(password)
        return HTTPDigestAuth(user, password)


def _is_private(url: str) -> bool:
    scheme, host, _ = origin_of(url)
    try:
        return scheme == "https" or host == "localhost" or ipaddress.ip_address(host).is_loopback
    except ValueError:
        return False


def _check_login(reply: Reply) -> None:
    if not re.fullmatch(rb"[!-9;-~]+:[!-~]+", reply.content.strip()):
        raise InputError("not user:password")


def _check_waveforms(reply: Reply) -> None:
    is_padding = not reply.content.translate(None, b"0123456789 \0")
    if not (miniseed.HEADER.search(reply.content) or _STREAM_ERROR in reply.content or is_padding):
        raise InputError("not miniSEED")
