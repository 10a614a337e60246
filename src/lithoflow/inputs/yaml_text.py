"""YAML in which every value stays the text that was typed.

YAML's own typing turns location `00` into 0, network `NO` into false and station `1E3` into 1000.
Here the settings decide each value's type instead.
"""

from collections.abc import Iterator
from typing import Any

import yaml

from lithoflow.errors import InputError

MAX_BYTES = 5_000_000
MAX_DEPTH = 20
MAX_VALUES = 500_000
_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)


def parse_yaml(text: str, name: str) -> Any:
    """Build dictionaries, lists, strings and None; refuse repeated keys and unbounded documents."""
    try:
        events = yaml.parse(text.replace("\u00a0", " "), Loader=_LOADER)
        builder = _Builder(events, name)
        documents = [builder.build(next(events), 0) for e in events if isinstance(e, yaml.DocumentStartEvent)]
    except (yaml.YAMLError, UnicodeError) as error:
        mark = getattr(error, "problem_mark", None)
        place = f", line {mark.line + 1}" if mark else ""
        raise InputError(
            f"{name}{place} is not valid YAML ({getattr(error, 'problem', None) or 'unprintable text'}): "
            "indent with spaces, and quote values that hold * or a colon."
        ) from None
    documents = [document for document in documents if document is not None]
    if len(documents) > 1:
        raise InputError(f"{name} holds several YAML documents: remove the '---' between them.")
    return documents[0] if documents else None


class _Builder:
    def __init__(self, events: Iterator[Any], name: str) -> None:
        self.events = events
        self.name = name
        self.anchors: dict[str, tuple[Any, int]] = {}
        self.values = 0

    def refuse(self, event: Any, problem: str) -> InputError:
        return InputError(f"{self.name}, line {event.start_mark.line + 1}: {problem}.")

    def build(self, event: Any, depth: int) -> Any:
        if depth > MAX_DEPTH:
            raise self.refuse(event, f"nesting is deeper than the limit of {MAX_DEPTH} levels")
        if self.values > MAX_VALUES:
            raise self.refuse(event, f"more than the limit of {MAX_VALUES} values")
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self.anchors:
                raise self.refuse(event, f"*{event.anchor} names no anchor; quote it if it is a pattern")
            value, size = self.anchors[event.anchor]
            self.values += size
            return value
        before = self.values
        self.values += 1
        if isinstance(event, yaml.ScalarEvent):
            is_null = not event.style and event.value.lower() in ("", "~", "null")
            value = None if is_null else event.value
        elif isinstance(event, yaml.SequenceStartEvent):
            value = [self.build(item, depth + 1) for item in self.until(yaml.SequenceEndEvent)]
        else:
            value = self.mapping(depth)
        if event.anchor:
            self.anchors[event.anchor] = (value, self.values - before)
        return value

    def until(self, end: type) -> Iterator[Any]:
        while not isinstance(event := next(self.events), end):
            yield event

    def mapping(self, depth: int) -> dict[str, Any]:
        stated: dict[str, Any] = {}
        inherited: dict[str, Any] = {}
        for event in self.until(yaml.MappingEndEvent):
            key = self.build(event, depth + 1)
            value = self.build(next(self.events), depth + 1)
            if not isinstance(key, str):
                raise self.refuse(event, "a key must be a word")
            if key in stated:
                raise self.refuse(event, f"the key '{key}' is given twice; keep one")
            if key != "<<":
                stated[key] = value
                continue
            for parent in value if isinstance(value, list) else [value]:
                if not isinstance(parent, dict):
                    raise self.refuse(event, "<< must refer to a mapping")
                inherited = parent | inherited
        return inherited | stated
