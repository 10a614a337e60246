"""Which heading of a table means what."""

import re
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

from lithoflow.inputs.units import Quantity, key_of, words_of

_BRACKETS = re.compile(r"[(\[](.*?)[)\]]")


class Column(NamedTuple):
    """Something that a table may state."""

    names: tuple[str, ...]  # regular expressions for `key_of` its heading, the surest first
    quantity: Quantity | None = None
    is_text: bool = False  # free text, which may hold anything, and on which no number depends
    is_expected: bool = False  # if it is absent, an unknown heading may well be meant for it
    takes_first: bool = False  # of equally good headings that differ; otherwise those are refused
    form: str = ""  # of its cells, to tell it from another column with a likely heading
    after: tuple[str, str] = ("", "")  # a further name, which counts only straight after another column


Vocabulary = Mapping[str, Column]


class Match(NamedTuple):
    """A heading that may be a column's."""

    place: int
    rank: int  # the lowest is the surest
    unit: str = ""  # a key of the quantity's factors
    aside: str = ""  # what stands in its brackets and was not understood


@lru_cache(maxsize=4096)
def _spellings(heading: str) -> tuple[list[tuple[str, str]], str, list[tuple[str, str]], str]:
    """Its splits into name and unit between words; its key; its splits within a word; its key without brackets."""
    words = words_of(heading)
    key = "".join(words)
    between = [("".join(words[:count]), "".join(words[count:])) for count in range(1, len(words))]
    within = [(key[:count], key[count:]) for count in range(3, len(key))]
    return between, key, within, key_of(_BRACKETS.sub(" ", heading))


def match(heading: str, place: int, column: Column) -> Match | None:
    between, key, within, bare = _spellings(heading)
    if not key[:1].isalpha():
        return None
    units = column.quantity.factors if column.quantity else {}
    readings = [(name, unit, "") for name, unit in between if unit in units]
    if bare == key or not units:
        readings.append((key, "", ""))
    readings += [(name, unit, "") for name, unit in within if unit in units]
    if bare != key:
        readings.append((bare, "", " ".join(_BRACKETS.findall(heading))))
    for name, unit, aside in readings:
        for tier, pattern in enumerate(column.names):
            if re.fullmatch(pattern, name):
                return Match(place, 2 * (tier + len(column.names) * bool(aside)) + (not unit), unit, aside)
    return None


def candidates(headings: Sequence[str], vocabulary: Vocabulary) -> dict[str, list[Match]]:
    """For each column, the headings that may be its own, the surest first."""
    matches_by_column: dict[str, list[Match]] = {}
    previous: list[str] = []
    for place, heading in enumerate(headings):
        heading_matches = {
            name: Match(place, 0)
            for name, column in vocabulary.items()
            if column.after[0] in previous and re.fullmatch(column.after[1], key_of(heading))
        }
        if not heading_matches:
            heading_matches = {
                name: column_match
                for name, column in vocabulary.items()
                if (column_match := match(heading, place, column))
            }
        for name, column_match in heading_matches.items():
            matches_by_column.setdefault(name, []).append(column_match)
        previous = list(heading_matches)
    return {
        name: sorted(matches_by_column[name], key=lambda column_match: column_match.rank)
        for name in vocabulary
        if name in matches_by_column
    }


def first_choices(headings: Sequence[str], vocabulary: Vocabulary) -> dict[str, int]:
    """Each column's place, going by the headings alone. A heading serves one column."""
    places: dict[str, int] = {}
    for name, matches in candidates(headings, vocabulary).items():
        if free := [
            column_match.place for column_match in matches if column_match.place not in places.values()
        ]:
            places[name] = free[0]
    return places


def joined_words(words: list[str], vocabulary: Vocabulary) -> list[str]:
    """Headings such as `Focal depth` and `Vp km/s`, where only spaces part the columns."""

    def meanings(heading: str) -> set[str]:
        return set(candidates([heading], vocabulary))

    headings: list[str] = []
    for word in words:
        if headings:
            together = meanings(f"{headings[-1]} {word}")
            parts = meanings(headings[-1]), meanings(word)
            if together and all(not part or part & together for part in parts):
                headings[-1] += f" {word}"
                continue
        headings.append(word)
    return headings
