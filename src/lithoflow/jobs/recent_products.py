"""The small products that a worker of the server has just read or written.

A station's next jobs need the same files, and opening one takes longer than most of their work. A product is
found by its file's whole content, so a file that has changed is read anew.
"""

from collections.abc import Collection
from pathlib import Path
from typing import NamedTuple

import xarray as xr

from lithoflow.products.netcdf import as_if_reopened, open_product, write_product

_SMALL_BYTES = 600_000
_MOST_PRODUCTS = 20


class _Recent(NamedTuple):
    product: xr.Dataset
    was_read: bool  # or else it is as a job wrote it


_by_content: dict[bytes, _Recent] = {}  # the oldest first


def open_recent(path: Path, without: Collection[str] = ()) -> xr.Dataset:
    """As `open_product`."""
    if path.stat().st_size > _SMALL_BYTES:
        return open_product(path, without=without)
    content = path.read_bytes()
    product = _take(content)
    if product is None:
        product = open_product(path)
    _keep(content, _Recent(product, was_read=True))
    if without:
        product = product.drop_vars(without, errors="ignore")
    return product.copy(deep=True)


def write_and_remember(product: xr.Dataset, path: Path, compress: bool = True) -> None:
    """As `write_product`."""
    write_product(product, path, compress)
    if path.stat().st_size <= _SMALL_BYTES:
        _keep(path.read_bytes(), _Recent(product.copy(deep=True), was_read=False))


def _take(content: bytes) -> xr.Dataset | None:
    recent = _by_content.pop(content, None)
    if recent is None:
        return None
    return recent.product if recent.was_read else as_if_reopened(recent.product)


def _keep(content: bytes, recent: _Recent) -> None:
    _by_content[content] = recent
    if len(_by_content) > _MOST_PRODUCTS:
        del _by_content[next(iter(_by_content))]
