"""Taking out of a user's token only what a data centre may see. No message here quotes any of it."""

import base64
import json
import re
import time

from lithoflow.errors import SignInFailed
from lithoflow.inputs.dates import to_datetime

RENEW_EIDA = "renew it with `eas2cli refresh`, or else `eas2cli login`, and run again"
_WEB_TOKEN = re.compile(r"ey[\w-]+\.([\w-]+)\.[\w-]*", re.ASCII)


def bearer_in(text: str) -> str | None:
    """The access token of EIDA's `~/.eidajwt`, or a bare JSON web token; None for anything else.

    That file also holds a refresh token, which is as good as the user's login.
    """
    text = text.strip()
    if _WEB_TOKEN.fullmatch(text):
        return text
    if not (text.startswith(("{", "[")) or re.search("(?i)(refresh|access)_token", text)):
        return None
    try:
        token = json.loads(text)["access_token"]
    except (ValueError, KeyError, TypeError, RecursionError):
        token = None
    if not isinstance(token, str):
        raise SignInFailed(
            f"the token file is not JSON with an access_token, so nothing was sent: {RENEW_EIDA}"
        )
    return token


def check_bearer(token: str, remedy: str) -> None:
    if not re.fullmatch("[!-~]+", token):
        raise SignInFailed(f"the token is empty, or holds spaces or invalid characters: {remedy}")
    if expiry := _past_expiry(token):
        raise SignInFailed(f"the token expired at {expiry}: {remedy}")


def _past_expiry(token: str) -> str:
    """Some data centres answer an expired token with "no data", which would be remembered."""
    parts = _WEB_TOKEN.fullmatch(token)
    try:
        end = float(json.loads(base64.urlsafe_b64decode(f"{parts[1]}==="))["exp"]) if parts else None
        return f"{to_datetime(end):%Y-%m-%d %H:%M} UTC" if end is not None and end < time.time() else ""
    except (ValueError, KeyError, TypeError, OverflowError):
        return ""
