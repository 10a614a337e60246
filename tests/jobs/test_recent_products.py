"""A job must get the same product from a worker's memory as from the file."""

import os

import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from lithoflow.jobs import recent_products
from lithoflow.jobs.recent_products import open_recent, write_and_remember
from lithoflow.products.netcdf import open_product, texts, to_times, write_product
from tests.support.windows import windows

TEXT = st.text(st.characters(exclude_categories=["Cs"], exclude_characters="\0"), max_size=8)
NUMBERS = st.sampled_from(["f4", "f8", "i1", "i4", "i8"])
ATTRIBUTES = st.dictionaries(
    st.sampled_from(["one", "other"]),
    TEXT | st.integers(-9, 9) | st.floats() | arrays(NUMBERS, st.integers(1, 3)) | st.just(np.float32(0.1)),
)


@st.composite
def products(draw):
    count = draw(st.integers(0, 3))
    words = st.lists(TEXT, min_size=count, max_size=count)
    variables = {
        "transposed": (("record", "label"), draw(arrays(NUMBERS, (2, count))).T, draw(ATTRIBUTES)),
        "flag": ("record", draw(arrays(bool, count))),
        "detail": ("record", texts(draw(words)).astype("U20")),
        "onset": ("record", to_times(np.arange(count) * 1e8) + np.timedelta64(7, "us")),
        "number": draw(st.floats()),
        "word": draw(TEXT),
    }
    coordinates = {"label": ["P", "Sκ"], "event_id": ("record", np.array(draw(words), object)), "time": [0.5]}
    return xr.Dataset(variables, coordinates, draw(ATTRIBUTES) | {"format_version": 1})


def types_of(dataset):
    """`identical` overlooks all of these, and each could change a result's last digits."""

    def of_attributes(owner):
        return [(key, type(value), getattr(value, "dtype", None)) for key, value in owner.attrs.items()]

    return of_attributes(dataset), [
        (name, variable.dtype, variable.values.flags.c_contiguous, of_attributes(variable))
        for name, variable in dataset.variables.items()
    ]


@given(products())
def test_a_written_product_is_as_its_file(tmp_path_factory, product):
    write_and_remember(product, path := tmp_path_factory.getbasetemp() / "recent.nc")
    with pytest.MonkeyPatch.context() as patch:
        patch.delattr(recent_products, "open_product")  # so that it must come from memory
        remembered = open_recent(path)
    assert remembered.identical(open_product(path))
    assert types_of(remembered) == types_of(open_product(path))


def test_a_changed_file_is_read_anew(tmp_path):
    write_and_remember(product := windows("P", 3), path := tmp_path / "product.nc")
    before = path.stat()
    write_product(product.assign(distance=product.distance + 1), path)
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert path.stat().st_size == before.st_size
    assert open_recent(path).distance.equals(product.distance + 1)


def test_what_a_job_does_to_its_product_reaches_no_other(tmp_path):
    write_and_remember(product := windows("P", 3), path := tmp_path / "product.nc")
    for used in (product, open_recent(path), open_recent(path, without=["waveform"])):
        used.distance.values[:] = -1
        used.attrs["station"] = "XX.OTHER"
        assert open_recent(path).identical(open_product(path))
