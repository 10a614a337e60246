"""Velocity models as text: tables of layers, model96, and TauP's .tvel and .nd."""

import math
import re
from importlib.util import find_spec
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from lithoflow.errors import InputError
from lithoflow.files import PathLike
from lithoflow.inputs.text import is_comment, parse_number, read_text

NAMED_MODELS = {"iasp91": "iasp91.tvel", "ak135": "ak135.tvel", "prem": "prem.nd"}
MAX_ROWS = 5000
_HEADINGS = {  # in the order in which they are tried
    "ratio": r"vp[ _/:-]?vs|kappa|^k$",
    "poisson": r"poisson|^sigma|^nu$",
    "bottom": r"bot|base",
    "top": r"top",
    "thickness": r"thick|^h$|^h[^a-z]|^dz",
    "depth": r"^dep|^z$|^z[^a-z]",
    "vp": r"^v_?p|^alpha",
    "vs": r"^v_?s|^beta",
    "density": r"^dens|^rho",
}
_LENGTHS = ("thickness", "top", "bottom", "depth")
_INFINITE = re.compile(r"(?i)\+?inf(inity)?|∞|half-?space")
_MODEL96_HEAD = 11  # lines before its headings
_ENDLESS = 999.0  # km; a last layer this thick is the half-space


class ModelRows(NamedTuple):
    """Rows of thickness or depth (km), Vp, Vs (km/s) and density (g/cm³)."""

    rows: list[list[float]]
    by_depth: bool


def model_path(model: PathLike) -> Path:
    """The file behind a model's name or path. The named ones come with ObsPy."""
    if (name := str(model).lower()) not in NAMED_MODELS:
        return Path(model)
    package = find_spec("obspy")  # found, not imported: the import is slow
    assert package and package.origin
    return Path(package.origin).parent / "taup" / "data" / NAMED_MODELS[name]


class _Columns(NamedTuple):
    places: dict[str, int]  # by the keys of `_HEADINGS`
    scales: dict[str, float]  # to km, km/s and g/cm³, where a heading states other units


def read_model_rows(model: PathLike) -> ModelRows:
    path = model_path(model)
    by_depth = path.suffix.lower() in (".tvel", ".nd")
    named, lines = _read_numbers(path, by_depth)
    if not 2 <= len(lines) <= MAX_ROWS:
        raise InputError(f"{path} has {len(lines)} rows: give 2 to {MAX_ROWS}, the half-space last.")
    count = 3 if not by_depth and all(len(values) == 3 for values in lines.values()) else 4
    columns = named or _Columns(dict(zip(("thickness", "vp", "vs", "density"), range(count))), {})
    rows = [_row(values, columns, place, by_depth) for place, values in lines.items()]
    if not by_depth:
        _to_thicknesses(rows, named, path)
    for number, place in enumerate(lines):
        _check_row(rows[max(number - 1, 0) : number + 1], by_depth, place)
        if (
            not named
            and rows[number][1] > max(5.5, 2.7 * rows[number][2])
            and rows[number][2] > 0
            and not by_depth
        ):
            raise InputError(
                f"{place}: the third column looks like Vp/Vs; name the columns, as in `thickness vp vp/vs`."
            )
    if not by_depth and any(row[0] == 0 for row in rows[:-1]):
        raise InputError(
            f"{path}: only the last row may have no thickness; name a model by depth .nd or .tvel."
        )
    if by_depth and (rows[0][0] != 0 or rows[-1][0] == 0):
        raise InputError(f"{path}: depths must start at 0 km and increase.")
    return ModelRows(rows, by_depth)


def _read_numbers(path: Path, by_depth: bool) -> tuple[_Columns | None, dict[str, list[float]]]:
    """The columns, if a header names them; and each row's numbers, by its place in the file."""
    lines = read_text(path, 5_000_000).split("\n")
    if lines[0].upper().startswith("MODEL.01"):
        if "TRANSVERSE" in "".join(lines[2:3]).upper():
            raise InputError(f"{path} is anisotropic: give an ISOTROPIC model96.")
        lines[:_MODEL96_HEAD] = [""] * _MODEL96_HEAD
    columns, rows = None, dict[str, list[float]]()
    for number, line in enumerate(lines, 1):
        place = f"{path}, line {number}"
        comment = next(
            (mark.start() for mark in re.finditer("#", line) if is_comment(line[mark.start() :])), None
        )
        cells = _cells(line[:comment].strip())
        # Once a header names the columns, words after them are remarks.
        while columns and len(cells) > max(columns.places.values()) + 1 and cells[-1][:1].isalpha():
            cells.pop()
        try:
            values = [math.inf if _INFINITE.fullmatch(cell) else parse_number(cell) for cell in cells]
        except InputError as error:
            values = []
            if rows and path.suffix.lower() == ".nd" and len(cells) == 1 and not cells[0][0].isdigit():
                continue  # the name of a discontinuity
            if rows or sum(bool(re.fullmatch(r"[\d.,]+", cell)) for cell in cells) >= max(
                2 + by_depth, len(cells) - 1
            ):
                raise InputError(f"{place}: {error}.") from None
        if values and (rows or len(values) >= 3):
            rows[place] = values
        elif not rows and not by_depth:
            columns = _named_columns(line, place) or columns
    return columns, rows


def _row(values: list[float], columns: _Columns, place: str, by_depth: bool) -> list[float]:
    if len(values) <= max(columns.places.values()) or (
        not by_depth and not columns.scales and len(values) > 6
    ):
        first = "depth" if by_depth else "thickness"
        raise InputError(f"{place}: expected four numbers: {first}, Vp, Vs and density.")
    own = {name: values[at] * columns.scales.get(name, 1) for name, at in columns.places.items()}
    if "vs" not in own:
        if not (1.16 < own.get("ratio", 2) < 30 and 0 < own.get("poisson", 0.25) < 0.5):
            raise InputError(f"{place}: no rock has that Vp/Vs or Poisson's ratio; check the columns.")
        own["vs"] = own["vp"] / (own.get("ratio") or math.sqrt(1 + 1 / (1 - 2 * own["poisson"])))
    length = next(own[name] for name in _LENGTHS if name in own)
    return [length, own["vp"], own["vs"], own.get("density", 0.77 + 0.32 * own["vp"])]  # after Berteussen


def _to_thicknesses(rows: list[list[float]], named: _Columns | None, path: Path) -> None:
    """Turn the first column into thicknesses, in place. The half-space gets none."""
    lengths = [row[0] for row in rows]
    kind = next(name for name in _LENGTHS if name in named.places) if named else "unnamed"
    increasing = all(upper < lower for upper, lower in pairwise(lengths))
    if kind == "unnamed" and increasing and len(rows) > 2 and lengths[0] > 0 and lengths[-1] < _ENDLESS:
        raise InputError(
            f"{path}: the first column may be thicknesses or depths. Name the columns, as in `thickness vp vs density` "
            "or `bottom vp vs density`."
        )
    if kind == "top" and not (increasing and lengths[0] == 0):
        raise InputError(f"{path}: the layers' tops must start at 0 km and increase.")
    if kind in ("top", "bottom"):
        boundaries = [0.0, *lengths] if kind == "bottom" else lengths
        lengths = [lower - upper for upper, lower in pairwise(boundaries)]
    for row, thickness in zip(rows, [*lengths[: len(rows) - 1], 0.0]):
        row[0] = thickness


def _cells(line: str) -> list[str]:
    line = line.replace('"', "")
    if ";" in line or "|" in line:
        cells = re.split("[;|]", line)
    elif len(line.split()) >= 3 and not re.search(r",\s|\s,", line):
        cells = line.split()
    else:
        cells = re.split(r"[,\s]+", line)
    while cells and not cells[-1].strip():
        cells.pop()
    return [cell.strip() for cell in cells]


def _named_columns(line: str, place: str) -> _Columns | None:
    """Follow a header that names the columns, in whatever order."""
    # A unit stays with its heading, even across a space.
    line = re.sub(
        r"\s*[(\[](.*?)[)\]]", lambda unit: "_" + re.sub(r"[\s,;]", "", unit[1]), line.lower().lstrip("# ")
    )
    words = _cells(re.sub(r"\s*/\s*", "/", line))
    columns = _Columns({}, {})
    for at, word in enumerate(words):
        name = next((name for name, heading in _HEADINGS.items() if re.search(heading, word)), None)
        if name in columns.places:
            return None  # a sentence, more likely
        if name:
            columns.places[name] = at
            columns.scales[name] = 1e-3 if re.search(r"[_/](m([_/]s)?|kg.*)$", word) else 1.0
    found = set(columns.places)
    if (
        not (found & {"vs", "ratio", "poisson"} and "vp" in found and found & set(_LENGTHS))
        or len(words) > 12
    ):
        return None
    if found & set(_LENGTHS) == {"depth"}:
        raise InputError(
            f"{place}: the table needs thicknesses, not depths. Name the column top or bottom, or a model with "
            "gradients .nd or .tvel."
        )
    return columns


def _check_row(rows: list[list[float]], by_depth: bool, place: str) -> None:
    length, vp, vs, density = rows[-1]
    in_core = by_depth and length > 2500
    if not all(map(math.isfinite, rows[-1])):
        problem = "a value is missing"
    elif vp > 100 or vs > 100:
        problem = f"Vp {vp:g} and Vs {vs:g} look like m/s; give km/s"
    elif density > 100:
        problem = f"density {density:g} looks like kg/m³; give g/cm³"
    elif length > (6400 if by_depth else 1000):
        problem = f"{length:g} looks like metres; give km"
    elif vs >= vp:
        problem = f"Vs {vs:g} is above or equal to Vp {vp:g}; the columns are Vp, then Vs"
    elif length < 0 or density <= 0 or vs < 0 or (vs == 0 and not in_core):
        problem = "values must be positive (water layers are not supported)"
    elif not 0.5 < density < 15:
        problem = f"density {density:g} g/cm³ is no rock's; check the columns"
    elif vp > 15 or vp < 1.16 * vs or vp < 0.1:
        problem = f"Vp {vp:g} with Vs {vs:g} km/s is no rock; check the columns"
    elif by_depth and len(rows) > 1 and length < rows[-2][0]:
        problem = "depths must not decrease"
    else:
        return
    raise InputError(f"{place}: {problem}.")
