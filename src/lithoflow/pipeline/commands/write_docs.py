"""The reference tables, the schema and the commented defaults, all written from the code.

`make docs` brings those files up to date.
"""

import json
import re
from collections.abc import Iterable, Iterator
from itertools import groupby
from pathlib import Path
from typing import Any

from pydantic.fields import FieldInfo

from lithoflow.products.finding_codes.table import CODES
from lithoflow.products.glossary import TERMS
from lithoflow.products.reasons import REASONS
from lithoflow.settings.base import Section
from lithoflow.settings.config import Config
from lithoflow.settings.loading import section_of

DEFAULTS_MARK = "# Every setting, at its default. Remove the leading # to change one.\n"
REASONS_MARK = "<!-- From here on, written by `make docs`. -->\n"
_COMMON_KEYS = (
    "stations", "start", "end", "source.waveforms", "source.inventory", "source.events", "exclude",
    "prf.min_magnitude", "prf.min_snr", "prf.gauss", "orientation.angle", "hk.vp", "inversion.dispersion",
    "inversion.effort", "variants",
)  # fmt: skip
_BOUNDS = {"ge": "≥", "gt": ">", "le": "≤"}


def _spell(value: Any) -> str:
    if isinstance(value, tuple):
        return f"[{', '.join(map(_spell, value))}]"
    if isinstance(value, str):
        return value if value[:1].isalpha() else json.dumps(value)
    return f"{value:g}" if isinstance(value, float) and float(f"{value:g}") == value else json.dumps(value)


def _sections(model: type[Section] = Config, prefix: str = "") -> Iterator[tuple[str, type[Section]]]:
    for name, field in model.model_fields.items():
        if section := section_of(field.annotation):
            yield prefix + name, section
            yield from _sections(section, f"{prefix}{name}.")


def _allowed_range(field: FieldInfo) -> str:
    bounds = []
    for limit in field.metadata:
        bounds += [f"{sign}{getattr(limit, key):g}" for key, sign in _BOUNDS.items() if hasattr(limit, key)]
    return f" ({', '.join(bounds)})" if bounds else ""


def _field_of(key: str) -> FieldInfo:
    section, _, name = key.rpartition(".")
    return (dict(_sections())[section] if section else Config).model_fields[name]


def _table(fields: dict[str, FieldInfo]) -> str:
    rows = ["| Key | Default (allowed range) | Meaning |", "|---|---|---|"]
    for name, field in fields.items():
        if field.description:
            default = "required" if field.is_required() else f"`{_spell(field.default)}`"
            rows.append(f"| `{name}` | {default}{_allowed_range(field)} | {field.description} |")
    return "\n".join(rows)


def reference_page() -> str:
    blocks = [
        "# Settings",
        "<!-- Written by `make docs`. -->",
        "[Configuration](configuration.md) explains how settings combine.",
        "## What most users need",
        "`hk.vp` stands for `hk: {vp: 6.3}`, and so on.",
        _table({key: _field_of(key) for key in _COMMON_KEYS}),
        "## General",
        _table(Config.model_fields),
    ]
    for name, section in _sections():
        blocks += [f"## `{name}`", section.purpose(), _table(section.model_fields)]
    return "\n\n".join(blocks) + "\n"


def commented_defaults() -> str:
    lines = [DEFAULTS_MARK]
    for name, field in Config.model_fields.items():
        section = section_of(field.annotation)
        if field.description and name != "stations":
            lines.append(f"#{name}: {_spell(field.default)}  # {field.description}")
        elif section and name != "source":
            lines.append(f"\n#{name}:  # {section.purpose()}")
            lines += [
                f"#  {key}: {_spell(f.default)}  # {f.description}" for key, f in section.model_fields.items()
            ]
    return (
        "\n".join(lines)
        .replace("`", "")
        .replace("; see below", ": {NAME: {start: [LAT, LON], end: [LAT, LON]}}")
        + "\n"
    )


def _tables(heading: str, columns: str, rows: Iterable[tuple[str, str]]) -> str:
    """A section with a table for each topic of the `(topic, row)`."""
    blocks = [heading]
    for topic, topic_rows in groupby(rows, key=lambda pair: pair[0]):
        lines = [columns, "|---" * (columns.count("|") - 1) + "|", *(row for _, row in topic_rows)]
        blocks += [f"### {topic[:1].upper()}{topic[1:]}", "\n".join(lines)]
    return "\n\n".join(blocks) + "\n"


def _glossary() -> str:
    rows = "".join(f"| {term} | {meaning} |\n" for term, meaning in TERMS.items())
    return f"# Glossary\n\n<!-- Written by `make docs`. -->\n\n| Term | Meaning |\n|---|---|\n{rows}"


def _code_tables() -> str:
    findings = []
    for name, code in CODES.items():
        remedy = re.sub(r"^None\b", "No action is needed", code.remedy.removesuffix("None."))
        findings.append((code.topic, f"| `{name}` | {code.severity} | **{code.title}.** {remedy} |"))
    reasons = [
        (reason.step, f"| `{code}` | {reason.meaning} | {reason.remedy} |")
        for code, reason in REASONS.items()
    ]
    return "\n".join(
        [
            REASONS_MARK,
            _tables("## Codes in `findings.csv`", "| Code | Severity | Meaning, and what to do |", findings),
            _tables(
                "## Reasons in `records.csv`\n\nA record gets the first reason that applies.",
                "| Status | Meaning | Remedy |",
                reasons,
            ),
        ]
    )


def generated_files(root: Path) -> dict[Path, str]:
    demo, help_page = root / "config" / "config.yaml", root / "docs" / "troubleshooting.md"
    return {
        root / "docs" / "settings.md": reference_page(),
        root / "docs" / "glossary.md": _glossary(),
        root / "workflow" / "schemas" / "config.schema.json": json.dumps(Config.model_json_schema(), indent=1)
        + "\n",
        help_page: help_page.read_text(encoding="utf-8").partition(REASONS_MARK)[0] + _code_tables(),
        demo: demo.read_text(encoding="utf-8").partition(DEFAULTS_MARK)[0] + commented_defaults(),
    }


if __name__ == "__main__":
    for path, text in generated_files(Path()).items():
        path.write_text(text, encoding="utf-8")
