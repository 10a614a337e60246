import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

from lithoflow.errors import InputError
from lithoflow.products.netcdf import open_product, write_product
from lithoflow.products.tables import read_csv, write_csv
from tests.support.windows import windows


@given(st.text(st.characters(exclude_categories=["Cs", "Cc"], exclude_characters="'"), min_size=1))
def test_text_survives_a_table_and_is_never_a_formula(tmp_path_factory, text):
    path = tmp_path_factory.getbasetemp() / "table.csv"
    write_csv(path, ["text", "number"], [[text, -1.5]])
    assert read_csv(path) == [{"text": text, "number": "-1.5"}]
    assert (
        not path.read_text(encoding="utf-8").split("\n")[1].lstrip('"').startswith(("=", "+", "-", "@"))
        or text[0] == '"'
    )


@pytest.mark.parametrize("count", [0, 3])
def test_a_product_comes_back_whole(tmp_path, count):
    write_product(original := windows("P", count), tmp_path / "product.nc")
    assert open_product(tmp_path / "product.nc").equals(original)


def test_a_newer_format_is_refused(tmp_path):
    write_product(windows("P", 1).assign_attrs(format_version=99), tmp_path / "product.nc")
    with pytest.raises(InputError, match="newer lithoflow"):
        open_product(tmp_path / "product.nc")


@pytest.mark.parametrize("unusual", [False, True])
def test_we_write_and_read_as_xarray_does(tmp_path, unusual):
    data = windows("P", 3).assign(event_place=("record", ["Düsseldorf", "", "x"]), resolved=True, vp=np.nan)
    if unusual:
        data["distance"].attrs["scale_factor"] = 1.0
        data.attrs["listed"] = [1, 2]
    write_product(data, tmp_path / "windows.nc")
    theirs = xr.load_dataset(tmp_path / "windows.nc")
    xr.testing.assert_equal(theirs, data)
    xr.testing.assert_equal(open_product(tmp_path / "windows.nc"), theirs)
    assert theirs.azimuth_known.dtype == bool and theirs.waveform.encoding["zlib"]
