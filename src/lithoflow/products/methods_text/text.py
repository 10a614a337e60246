"""methods.md: what was done at most stations, what differed at others, and what to cite."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from lithoflow.products.methods_text.markdown import as_markdown
from lithoflow.products.methods_text.references import cited_in
from lithoflow.products.methods_text.sentences import sentences_of
from lithoflow.products.summary.stations import StationSummary

_SURFACE = (
    "The stations' posteriors of the Moho's depth, each divided by its prior, were combined with their neighbours' "
    "in hidden Markov chains along random paths through the network. The roughness of the Moho, the distance between "
    "its steps and the share of misleading stations were estimated from the data. The error from the prior of Vp "
    "was taken as common to all stations."
)
_IMAGES = (
    "The receiver functions were stacked at their common conversion points (CCP), with weights that follow the "
    "Fresnel zone and errors from a bootstrap."
)
_PARAGRAPH_STARTS = ("S import", "PmP", "inversion")  # topics
_MOST_NAMED = 30  # stations in one line


def methods_text(
    stations: Sequence[StationSummary],
    dois: Mapping[str, list[str]],
    has_surface: bool = False,
    has_images: bool = False,
) -> str:
    """As Markdown. `dois` are those of each station's network."""
    described = {station.row.station: sentences_of(station) for station in stations}
    described = {name: sentences for name, sentences in described.items() if sentences["processing"]}
    paragraphs, differences = _compared(described)
    paragraphs.append([_SURFACE] * has_surface + [_IMAGES] * (has_images and bool(described)))
    blocks = ["# Methods", *(" ".join(sentences) for sentences in paragraphs if sentences)]
    if not described:
        blocks.append("No station has a usable record.")
    if differences:
        blocks += ["## What differed between stations", "\n".join(differences)]
    if papers := cited_in(" ".join(blocks)):
        blocks += ["## Papers to cite", "\n".join(f"- {paper.as_text()}" for paper in papers)]
    return "\n\n".join([*blocks, "## Networks to cite", _networks(dois)]) + "\n"


def _compared(described: Mapping[str, Mapping[str, str]]) -> tuple[list[list[str]], list[str]]:
    """Paragraphs of the sentences that hold for at least half of the stations, and a list of all exceptions."""
    paragraphs: list[list[str]] = [[]]
    exceptions: dict[tuple[str, ...], list[str]] = defaultdict(list)  # by their stations
    left_out: dict[tuple[str, ...], list[str]] = defaultdict(list)  # topics
    last_holders: list[str] = []  # of the sentence before
    for topic in next(iter(described.values()), {}):
        if topic in _PARAGRAPH_STARTS:
            paragraphs.append([])
        stations_by_sentence: dict[str, list[str]] = defaultdict(list)
        for station, sentences in sorted(described.items()):
            stations_by_sentence[sentences[topic]].append(station)
        lacking = stations_by_sentence.pop("", [])
        usual = max(
            stations_by_sentence, key=lambda sentence: len(stations_by_sentence[sentence]), default=""
        )
        if usual and 2 * len(stations_by_sentence[usual]) >= len(described):
            holders = stations_by_sentence.pop(usual)
            is_news = len(holders) < len(described) and not (paragraphs[-1] and holders == last_holders)
            share = f" (at {len(holders)} of {len(described)} stations)" * is_news
            last_holders = holders
            paragraphs[-1].append(f"{usual.removesuffix('.')}{share}.")
            if lacking:
                left_out[tuple(lacking)].append(topic)
        for sentence, stations in stations_by_sentence.items():
            exceptions[tuple(stations)].append(sentence)
    for names, topics in left_out.items():
        exceptions[names].append(f"These parts do not apply: {'; '.join(topics)}.")
    return paragraphs, [_exception(stations, sentences) for stations, sentences in exceptions.items()]


def _exception(stations: tuple[str, ...], sentences: list[str]) -> str:
    names = ", ".join(stations[:_MOST_NAMED]) + (
        f" and {len(stations) - _MOST_NAMED} more" if stations[_MOST_NAMED:] else ""
    )
    return f"- {as_markdown(names)}: {' '.join(sentences)}"


def _networks(dois: Mapping[str, list[str]]) -> str:
    by_network: dict[str, set[str]] = defaultdict(set)
    for station, station_dois in dois.items():
        by_network[station.split(".")[0]].update(station_dois)
    lines = []
    for network, found_dois in sorted(by_network.items()):
        listed = ", ".join(f"doi:{as_markdown(doi)}" for doi in sorted(found_dois))
        unknown = "no DOI in the metadata; look it up at https://www.fdsn.org/networks/"
        lines.append(f"- {as_markdown(network)}: {listed or unknown}")
    return "\n".join(lines)
