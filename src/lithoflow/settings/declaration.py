"""What a method tells the rest of lithoflow about itself. It stands beside the method's settings."""

from collections.abc import Mapping
from typing import Any, NamedTuple


class Dependencies(NamedTuple):
    steps: tuple[str, ...]
    keys: tuple[str, ...] = ()  # of the settings


class Declaration(NamedTuple):
    """`variables` and the codes are shared by all methods, so each name may be declared only once.

    topic
        Its heading in docs/troubleshooting.md.
    variables
        By unit: each variable's long name.
    findings
        By code: the title, the severity, the message and the remedy.
    suggested_settings
        By the code of a finding: the settings that the report offers to paste.
    reasons
        By the code for a rejected record: its meaning and the remedy.
    products
        By name: what each is made from. Every run makes them.
    """

    topic: str
    variables: Mapping[str, Mapping[str, str]] = {}
    findings: Mapping[str, tuple[str, str, str, str]] = {}
    suggested_settings: Mapping[str, dict[str, Any]] = {}
    reasons: Mapping[str, tuple[str, str]] = {}
    products: Mapping[str, Dependencies] = {}
