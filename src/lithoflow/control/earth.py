"""A whole Earth for QSEIS, as nodes of depth (km), Vp, Vs (km/s) and density (g/cm³) with gradients between."""

import numpy as np

from lithoflow.earth.models import MANTLE_VP, LayeredModel
from lithoflow.inputs.model_files import read_model_rows
from lithoflow.signal.arrays import Array

_DEEPEST = 4900.0  # km; SKS turns above this out to 135°
_BLEND = 100.0  # km over which a model's last values give way to the mantle's: too gentle to convert a wave
_THIN, _SMALL_STEP = 10.0, 0.005  # km, and a share: such layers stand for a gradient
_TOLERANCE = 3e-4  # of a value, by which dropping a node may change it
# PREM's shear Q (Dziewonski & Anderson 1981), by the top (km) of each shell.
_SHELLS, _SHEAR_Q, _BULK_Q = (
    np.array([0.0, 80.0, 220.0, 660.0]),
    np.array([600.0, 80.0, 143.0, 312.0]),
    57823.0,
)


def given_earth(model: str, mantle: str) -> Array:
    """A named model or a file. Where that ends above the core, the named `mantle` continues it."""
    parsed = read_model_rows(model)
    nodes = np.array(parsed.rows) if parsed.by_depth else _nodes_of(LayeredModel.from_rows(parsed.rows))
    if nodes[-1, 0] < _DEEPEST:
        reference = np.array(read_model_rows(mantle).rows)
        # A blend must not cross the core's boundary, nor end in the reference's own crust.
        in_solid = reference[(reference[:, 2] == 0).argmax(), 0] - nodes[-1, 0] > _BLEND
        nodes = np.vstack([nodes, _below(reference, nodes[-1, 0] + _BLEND * in_solid)])
    return _finished(nodes)


def crust_over(crust: LayeredModel, mantle: str) -> Array:
    """The layers above the half-space of `crust`, on a named mantle that reaches up to them."""
    nodes = _nodes_of(crust)[:-1]
    reference = np.array(read_model_rows(mantle).rows)
    reference = reference[(reference[:, 1] >= MANTLE_VP).argmax() :]
    return _finished(np.vstack([nodes, _below(reference, nodes[-1, 0])]))


def _nodes_of(model: LayeredModel) -> Array:
    """The last node is the top of the half-space."""
    values, nodes = model.rows[:, 1:], [[0.0, *model.rows[0, 1:]]]
    for layer, top in enumerate(model.tops[1:], 1):
        above, below = values[layer - 1], values[layer]
        is_thin = model.thickness[layer - 1 : layer + 1].max() <= _THIN and layer < len(values) - 1
        if is_thin and np.abs(below / above - 1).max() < _SMALL_STEP:
            nodes.append([top, *(above + below) / 2])
        else:
            nodes += [[top, *above], [top, *below]]
    return np.array(nodes)


def _at(nodes: Array, depth: float) -> list[float]:
    return [depth, *(float(np.interp(depth + 1e-6, nodes[:, 0], column)) for column in nodes.T[1:])]


def _below(nodes: Array, depth: float) -> Array:
    return np.vstack([_at(nodes, depth), nodes[nodes[:, 0] > depth]])


def _finished(nodes: Array) -> Array:
    return _thinned(np.vstack([nodes[nodes[:, 0] < _DEEPEST], _at(nodes, _DEEPEST)])).round(4)


def _thinned(nodes: Array) -> Array:
    """Without the nodes that lie on a line between others: each costs QSEIS a layer."""
    kept = [0]
    for end in range(2, len(nodes)):
        first, between, last = nodes[kept[-1]], nodes[kept[-1] + 1 : end], nodes[end]
        share = (between[:, :1] - first[0]) / max(last[0] - first[0], 1e-9)
        line = first[1:] + share * (last[1:] - first[1:])
        if (np.abs(line - between[:, 1:]) > _TOLERANCE * between[:, 1:]).any():
            kept.append(end - 1)
    return nodes[[*kept, len(nodes) - 1]]


def with_quality(nodes: Array) -> Array:
    """Add the columns Qp and Qs, and a pair of nodes wherever they step."""
    for top in _SHELLS[1:]:
        while np.count_nonzero(nodes[:, 0] == top) < 2:
            nodes = np.insert(nodes, np.searchsorted(nodes[:, 0], top), _at(nodes, top), axis=0)
    depth, vp, vs, _ = nodes.T
    is_upper_side = np.append(np.diff(depth) == 0, False)
    shear = _SHEAR_Q[np.searchsorted(_SHELLS, np.maximum(depth - 1e-3 * is_upper_side, 0), "right") - 1]
    share = 4 / 3 * (vs / vp) ** 2
    return np.column_stack([nodes, 1 / (share / shear + (1 - share) / _BULK_Q), shear])
