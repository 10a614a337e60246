"""Velocity models as text: tables of layers, model96, and TauP's .tvel and .nd."""

import math
import re
from importlib.util import find_spec
from itertools import pairwise, takewhile
from pathlib import Path
from typing import NamedTuple

from lithoflow.errors import InputError
from lithoflow.files import PathLike
from lithoflow.inputs.cells import INFINITE, is_number, split_numbers
from lithoflow.inputs.header_line import Layout, NoHeader
from lithoflow.inputs.headings import Column
from lithoflow.inputs.rows import Row
from lithoflow.inputs.tables import Table, read_by_position, read_table
from lithoflow.inputs.text import is_comment, read_text
from lithoflow.inputs.units import DENSITY, KILOMETRES, NUMBER, SPEED

NAMED_MODELS = {"iasp91": "iasp91.tvel", "ak135": "ak135.tvel", "prem": "prem.nd"}
MAX_ROWS = 5000
_LENGTHS = ("thickness", "top", "bottom", "depth")
_NOT_AN_ERROR = "(?!.*(err|std|unc|sigma|min|max))"
_COLUMNS = {  # in the order in which they take headings
    "ratio": Column(("vpvs(ratio)?|kappa|k", ".*(vpvs|kappa).*"), NUMBER),
    "poisson": Column(("poissons?(ratio)?|nu|pr", ".*poisson.*|sigma"), NUMBER),
    "bottom": Column((".*(bot|base).*",), KILOMETRES),
    "top": Column((".*top.*",), KILOMETRES),
    "thickness": Column(
        ("(layer)?thick(ness)?|h|dz|thk", f"{_NOT_AN_ERROR}(.*thick.*|h(\\d.*|lay.*|[ikn]|crust)|dz.*)"),
        KILOMETRES,
    ),
    "depth": Column(("depth|z", "dep.*|z\\d.*"), KILOMETRES),
    "vp": Column(
        ("vp|alpha|p(wave)?(vel(ocity)?|speed)(vp)?|vel(ocity)?p", f"{_NOT_AN_ERROR}(vp(?!vs)|alpha).*"),
        SPEED,
    ),
    "vs": Column(
        ("vs|beta|(s|shear)(wave)?(vel(ocity)?|speed)(vs)?|vel(ocity)?s", f"{_NOT_AN_ERROR}(vs|beta).*"),
        SPEED,
    ),
    "density": Column(("density|rho|dens", f"{_NOT_AN_ERROR}(dens|rho).*"), DENSITY, is_expected=True),
}


def _lacks(given_columns: set[str]) -> list[str]:
    needs = {"thickness": set(_LENGTHS), "vp": {"vp"}, "vs": {"vs", "ratio", "poisson"}}
    return [name for name, columns in needs.items() if not given_columns & columns]


_LAYOUT = Layout(
    _COLUMNS,
    _lacks,
    "thickness, vp and vs",
    "q[ps]?|eta[ps]|fref[ps]|layer|no?|.*(err|std|unc).*",
    is_numeric=True,
)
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


def read_model_rows(model: PathLike) -> ModelRows:
    return rows_of_model(model_table(model))


def _is_by_depth(path: PathLike) -> bool:
    return Path(path).suffix.lower() in (".tvel", ".nd")


def model_table(model: PathLike) -> Table:
    path = model_path(model)
    lines = read_text(path, 5_000_000).split("\n")
    if lines[0].upper().startswith("MODEL.01"):
        if "TRANSVERSE" in "".join(lines[2:3]).upper():
            raise InputError(f"{path} is anisotropic: give an ISOTROPIC model96.")
        lines[:_MODEL96_HEAD] = ["# the head of model96"] * _MODEL96_HEAD
    rows = [index for index, line in enumerate(lines) if _is_row(line, _is_by_depth(path))]
    first = rows[0] if rows else len(lines)
    width = max((_count_numbers(lines[index]) for index in rows), default=4)
    if _is_by_depth(path):
        if path.suffix.lower() == ".nd":  # a word by itself names a discontinuity
            lines = [re.sub(r"^\s*([^\W\d]\S*)\s*$", r"# \1", line) for line in lines]
        headings = ["depth", "vp", "vs", "density", *(f"column {n + 1}" for n in range(4, width))]
        headings[4:6] = ["qp", "qs"][: max(width - 4, 0)]
        return read_by_position(lines, first, str(path), _LAYOUT, headings)
    headings = ["thickness", "vp", "vs", "density", "column 5", "column 6"][: max(width, 3)]
    try:
        table = read_table("\n".join(lines), str(path), _LAYOUT, before=first)
        is_sentence = len(table.headings) > max(width, 2 * len(table.columns))
        if not is_sentence or max(match.place for match in table.columns.values()) < width:
            return table
        unknown = []
    except NoHeader as error:
        unknown = [line for line in lines[:first] if _is_unknown_header(line, width)][-1:]
        if (
            error.nearest and error.nearest.fits
        ):  # some headings are known, and must agree with the usual order
            unknown = [lines[error.nearest.index]]
            for name, place in error.nearest.places.items():
                if headings[place : place + 1] != [name]:
                    raise
                headings[place] = error.nearest.headings[place]
    table = read_by_position(lines, first, str(path), _LAYOUT, headings)
    for line in unknown:
        order = ", ".join(table.columns)
        table.reading.doubts.append(
            f"the headings {line[:100]!r} are not understood, and are taken as {order}"
        )
    return table


def _count_numbers(line: str) -> int:
    """Of the cells before any remark. One of them may be spoilt."""
    cells = split_numbers(line)
    count = len(list(takewhile(is_number, cells)))
    return len(cells) if sum(map(is_number, cells)) == len(cells) - 1 > count else count


def _is_row(line: str, by_depth: bool) -> bool:
    """Whether a line is meant as a layer, however wrong it is."""
    if is_comment(line.lstrip()):
        return False
    cells = split_numbers(line)
    numbers = sum(map(is_number, cells))
    return _count_numbers(line) >= 3 or (len(cells) - 1 == numbers >= 2 + by_depth)


def _is_unknown_header(line: str, width: int) -> bool:
    return not _is_row(line, False) and len(split_numbers(line.lstrip("# "))) == width


def rows_of_model(table: Table) -> ModelRows:
    by_depth = _is_by_depth(table.name)
    is_named = table.has_header
    length = _length_column(table, by_depth)
    for column in ("ratio", "poisson"):
        if "vs" in table.columns or (column == "poisson" and "ratio" in table.columns):
            table.set_aside(column, "Vs is known without it")
    # Between the header and the layers there may be words, or the count of the layers.
    preamble = list(takewhile(lambda row: sum(map(is_number, row.cells)) < 2, table.rows))
    table.pass_over(preamble, "no layer")
    layers = table.rows[len(preamble) :]
    if not 2 <= len(layers) <= MAX_ROWS:
        raise InputError(f"{table.name} has {len(layers)} rows: give 2 to {MAX_ROWS}, the half-space last.")
    rows = []
    for layer in layers:
        if layer.misfit and not is_named:
            layer = layer._replace(misfit=f"expected four numbers: {length}, Vp, Vs and density")
        with table.checking(layer):
            rows.append(_values(table, layer, length))
    if not by_depth:
        _to_thicknesses(rows, length if is_named else "unnamed", table.name)
    for number, layer in enumerate(layers):
        with table.checking(layer):
            _check_row(rows[max(number - 1, 0) : number + 1], by_depth)
            if not (is_named or by_depth) and rows[number][1] > max(5.5, 2.7 * rows[number][2]):
                raise InputError(
                    "the third column looks like Vp/Vs; name the columns, as in `thickness vp vp/vs`"
                )
    if not by_depth and any(row[0] == 0 for row in rows[:-1]):
        raise InputError(
            f"{table.name}: only the last row may have no thickness; name a model by depth .nd or .tvel."
        )
    if by_depth and (rows[0][0] != 0 or rows[-1][0] == 0):
        raise InputError(f"{table.name}: depths must start at 0 km and increase.")
    return ModelRows(rows, by_depth)


def _length_column(table: Table, by_depth: bool) -> str:
    length, *others = (name for name in _LENGTHS if name in table.columns)
    if length == "depth" and not by_depth:
        raise InputError(
            f"{table.name}: under {table.heading(length)!r} the table needs thicknesses, not depths. Name the column "
            "top or bottom, or a model with gradients .nd or .tvel."
        )
    for other in others:
        table.set_aside(other, f"the {length} is given")
    return length


def _values(table: Table, row: Row, length: str) -> list[float]:
    size = math.inf if INFINITE.fullmatch(table.text(row, length)) else table.number(row, length)
    vp, vs, ratio, poisson = (table.number(row, name) for name in ("vp", "vs", "ratio", "poisson"))
    if "vs" not in table.columns:
        if not (1.16 < ratio < 30 or 0 < poisson < 0.5):
            raise InputError("no rock has that Vp/Vs or Poisson's ratio; check the columns")
        vs = vp / (ratio if "ratio" in table.columns else math.sqrt(1 + 1 / (1 - 2 * poisson)))
    if "density" not in table.columns:
        return [size, vp, vs, 0.77 + 0.32 * vp]  # after Berteussen
    return [size, vp, vs, table.number(row, "density")]


def _to_thicknesses(rows: list[list[float]], kind: str, path: str) -> None:
    """Turn the first column into thicknesses, in place. The half-space gets none."""
    lengths = [row[0] for row in rows]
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


def _check_row(rows: list[list[float]], by_depth: bool) -> None:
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
        problem = f"density {density:g} g/cm³ is impossible for rock; check the columns"
    elif vp > 15 or vp < 1.16 * vs or vp < 0.1:
        problem = f"Vp {vp:g} with Vs {vs:g} km/s is impossible for rock; check the columns"
    elif by_depth and len(rows) > 1 and length < rows[-2][0]:
        problem = "depths must not decrease"
    else:
        return
    raise InputError(problem)
