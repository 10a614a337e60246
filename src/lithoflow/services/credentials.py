"""Credentials, each bound to one data centre. They are read inside the download job and go nowhere else."""

import os
from dataclasses import dataclass, field

from lithoflow.errors import InputError
from lithoflow.inputs.text import read_text
from lithoflow.inputs.yaml_text import MAX_BYTES, parse_yaml
from lithoflow.services.providers import base_url, centre_of, is_remote, router_of

_KEYS = ("user", "password", "token", "eida_token_file")


@dataclass(frozen=True)
class Credentials:
    user: str = field(default="", repr=False)
    password: str = field(default="", repr=False)
    token: str = field(default="", repr=False)
    eida_token_file: str = ""


def _checked(centre: object, values: object, where: str) -> tuple[str, Credentials]:
    # No value is ever quoted here: a slip of the pen could make any of them the secret.
    if not isinstance(centre, str) or not is_remote(centre) or router_of(centre):
        raise InputError(f"{where}: name the data centre that the credentials are for, by provider or URL.")
    if not isinstance(values, dict) or not values or set(values) - set(_KEYS):
        raise InputError(f"{where}: give user and password, or token, or eida_token_file.")
    if not all(isinstance(value, str) and value.isprintable() for value in values.values()):
        raise InputError(f"{where}: each value must be one line of text.")
    if ("user" in values) != ("password" in values):
        raise InputError(f"{where}: user and password go together.")
    return centre_of(base_url(centre)), Credentials(**values)


def load_credentials(path: str | None) -> dict[str, Credentials]:
    """Credentials by data centre, as `centre_of` names it; the environment wins over the file."""
    all_credentials = []
    if path:
        text = read_text(os.path.expanduser(path), MAX_BYTES)
        try:
            content = parse_yaml(text, path)
        except InputError:
            content = None
        if not isinstance(content, dict):
            raise InputError(f"{path} is not YAML with a key per data centre; quote each password.")
        all_credentials += [_checked(centre, values, path) for centre, values in content.items()]
    values = {
        key: value for key in _KEYS if (value := os.environ.get(f"LITHOFLOW_{key.upper()}", "").strip())
    }
    if values:
        all_credentials.append(
            _checked(os.environ.get("LITHOFLOW_DATA_CENTRE"), values, "LITHOFLOW_DATA_CENTRE")
        )
    return dict(all_credentials)
