"""The pieces of a page, and writing it. Jinja escapes all text."""

import io
import math
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import jinja2
import matplotlib as mpl
import PIL.Image
from matplotlib.collections import QuadMesh
from matplotlib.figure import Figure

from lithoflow import __version__
from lithoflow.files import write_bytes
from lithoflow.products.rounding import with_error
from lithoflow.report.figures.style import STYLE, Plot, panels

HOME = "../../index.html"  # as seen from the page of a station, a group or a profile


class Cell(NamedTuple):
    text: str
    value: float | None = None  # what a number sorts by
    link: str = ""
    doubtful: bool = False


def number(value: Any, digits: int = 0, error: Any = math.nan, doubtful: bool = False) -> Cell:
    """A value with its error, to at most `digits` decimals."""
    doubtful = doubtful and not math.isnan(value)
    text = with_error(value, error, digits) + (" ?" if doubtful else "")
    return Cell(text, float(value), doubtful=doubtful)


def place_name(latitude: float, longitude: float) -> str:
    east = (longitude + 180) % 360 - 180
    return f"{abs(latitude):.3f}°{'S' if latitude < 0 else 'N'} {abs(east):.3f}°{'W' if east < 0 else 'E'}"


class Table(NamedTuple):
    headings: Sequence[str]
    rows: list[list[Cell]]
    folded: str = ""  # the label under which a long table is hidden at first
    tags: Sequence[str] = ()  # for a table with a filter: the words that each row can be chosen by
    choices: Sequence[tuple[str, str]] = ()  # those words, and what the menu calls them


class Image(NamedTuple):
    stem: str
    caption: str
    size: tuple[int, int]  # pixels
    links: Sequence[tuple[Cell, float, float]] = ()  # each with its place, as fractions from the lower left
    is_map: bool = False
    code: str = ""  # Python that draws it again


@dataclass
class Section:
    """A heading, and blocks in order: each the name of a macro in templates/blocks.html, and its content."""

    title: str
    blocks: list[tuple[str, Any]] = field(default_factory=list)


def advice(remedy: str) -> str:
    """A remedy as it reads straight after its finding: without the "None" that a table's cell needs."""
    text = re.sub(r"^None[.:;] ?", "", remedy)
    return (text[:1].upper() + text[1:]).replace("`", "")


@cache
def template() -> jinja2.Template:
    loader = jinja2.FileSystemLoader(Path(__file__).with_name("templates"))
    environment = jinja2.Environment(
        loader=loader, autoescape=True, trim_blocks=True, lstrip_blocks=True, undefined=jinja2.StrictUndefined
    )
    environment.filters["advice"] = advice
    return environment.get_template("page.html")


def warm_up() -> None:
    """Compile the templates and load what drawing needs, for a process that will fork many pages."""
    template().environment.get_template("blocks.html")
    with mpl.rc_context(STYLE):
        figure, axes = panels(2.0)
        axes.plot([0, 1], "o-", label="line")
        axes.set(title="title", xlabel="label")
        axes.legend()
    figure.savefig(io.BytesIO())


def _save_png(figure: Figure, path: Path) -> None:
    """Line drawings need only a palette, which halves their size. Images keep all their colours."""
    pixels = io.BytesIO()
    figure.savefig(pixels, format="rgba", dpi="figure")
    picture = PIL.Image.frombytes("RGBA", figure.canvas.get_width_height(), pixels.getvalue()).convert("RGB")
    has_image = any(isinstance(drawn, QuadMesh) for axes in figure.axes for drawn in axes.collections)
    if not (has_image or getattr(figure, "projection", None)):
        picture = picture.quantize(method=PIL.Image.Quantize.FASTOCTREE)
    picture.save(path, compress_level=2)


class Page:
    """Collects sections, saving each figure as it comes."""

    def __init__(self, title: str, path: Path, formats: Sequence[str], figure_folder: str = ".") -> None:
        self.title, self.subtitle, self.path, self.figure_folder = title, "", path, figure_folder
        self.formats = [name for name in dict.fromkeys(formats) if name != "png"]
        self.sections: list[Section] = []
        self.scripts = ["page.js"]
        self.code_for: Callable[[str], str] = lambda name: ""  # a figure's Python, by the figure's name
        (path.parent / figure_folder).mkdir(parents=True, exist_ok=True)

    def section(self, title: str) -> None:
        self.sections.append(Section(title))

    def add(self, kind: str, content: Any) -> None:
        self.sections[-1].blocks.append((kind, content))

    def text(self, text: str, kind: str = "text") -> None:
        if text and (kind, text) not in self.sections[-1].blocks:
            self.add(kind, text)

    def note(self, text: str) -> None:
        self.text(text, "note")

    def table(self, headings: Sequence[str], rows: Iterable[Sequence[Any]], folded: str = "") -> None:
        cells = [[cell if isinstance(cell, Cell) else Cell(str(cell)) for cell in row] for row in rows]
        if cells:
            self.add("table", Table(headings, cells, folded))

    def figure(
        self, name: str, figure: Figure, caption: str, links: Mapping[str, Cell] | None = None, code: str = ""
    ) -> None:
        """`links` gives a map's stations their pages."""
        assert isinstance(figure, Plot)
        if image := self.save(name, figure, caption):
            places = [(links[station], x, y) for station, x, y in figure.places if links and station in links]
            is_map = figure.projection is not None
            code = code or self.code_for(name)
            self.add("figure", image._replace(links=places, is_map=is_map, code=code))
        else:
            self.note(figure.empty_reason)

    def files(self, descriptions: Mapping[str, str], folder: str) -> None:
        """Links to files, each with what it holds. `folder` is relative to the page."""
        rows = ([Cell(name, link=f"{folder}/{name}"), text] for name, text in descriptions.items())
        self.table(["File", "What it holds"], rows)

    def save(self, name: str, figure: Figure, caption: str) -> Image | None:
        assert isinstance(figure, Plot)
        if figure.empty_reason:
            return None
        stem = f"{self.figure_folder}/{name}"
        for suffix in self.formats:
            figure.savefig(self.path.parent / f"{stem}.{suffix}", dpi=300)
        _save_png(figure, self.path.parent / f"{stem}.png")
        return Image(stem, caption, figure.canvas.get_width_height())

    def write(self, home: str = "") -> None:
        write_bytes(self.path, template().render(page=self, home=home, version=__version__).encode())
