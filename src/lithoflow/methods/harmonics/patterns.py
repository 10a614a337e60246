"""Patterns over back-azimuth, and how many of them a set of events can tell apart."""

import numpy as np

from lithoflow.signal.arrays import Array

# A further pair of terms is fitted only while it multiplies the variance of `a` by less than this.
MAX_INFLATION = 5.0
_RECORDS_PER_ORDER = 4
_MAX_LEVERAGE = 0.45  # so that no term hangs on one or two records, which a subset could lose


def design(back_azimuth: Array, order: int) -> Array:
    """`(record, order + 1)`: the constant, the two-lobed and the four-lobed pattern."""
    return np.exp(-1j * np.outer(np.radians(back_azimuth), np.arange(order + 1)))


def inflation(back_azimuth: Array, order: int) -> float:
    """How many times the variance of `a` exceeds that of a plain mean: 1 for even coverage."""
    patterns = design(back_azimuth, order)
    normal = patterns.conj().T @ patterns / max(len(patterns), 1)
    return float(np.linalg.inv(normal + 1e-12 * np.eye(order + 1))[0, 0].real)


def supported_order(back_azimuth: Array) -> int:
    """2 for all five terms, 1 for `a` to `c`, 0 for `a` alone."""
    for order in (2, 1):
        if (
            len(back_azimuth) >= _RECORDS_PER_ORDER * order + 2
            and inflation(back_azimuth, order) <= MAX_INFLATION
        ):
            leverage = np.square(np.abs(np.linalg.qr(design(back_azimuth, order))[0])).sum(axis=1)
            if leverage.max() <= _MAX_LEVERAGE:
                return order
    return 0


def estimator(patterns: Array, weights: Array) -> Array:
    """The matrices `(..., term, record)` of weighted least squares, for weights `(..., record)`."""
    weighted = patterns.conj().T * weights[..., None, :]
    return np.linalg.pinv(weighted @ patterns, hermitian=True) @ weighted


def apply_to_records(matrix: Array, radial: Array, transverse: Array) -> Array:
    """matrix @ (radial + i transverse), without a complex copy of all the records."""
    real, imaginary = (
        part.reshape(-1, len(radial)).astype(radial.dtype) for part in (matrix.real, matrix.imag)
    )
    product = (real @ radial - imaginary @ transverse) + 1j * (imaginary @ radial + real @ transverse)
    return product.reshape(*matrix.shape[:-1], -1)


def without_directional_terms(radial: Array, transverse: Array, back_azimuth: Array) -> tuple[Array, int]:
    """The radial functions less the patterns that the coverage supports, and that order."""
    order = supported_order(back_azimuth)
    patterns = design(back_azimuth, order)
    coefficients = apply_to_records(estimator(patterns, np.ones(len(radial))), radial, transverse)
    return radial - (patterns[:, 1:] @ coefficients[1:]).real.astype(radial.dtype), order
