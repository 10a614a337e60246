"""One quick run of the rules that the demo leaves out. test_products.py looks closer, on real recordings."""

import numpy as np
import xarray as xr

from tests.support.runs import local_source, snakemake


def test_a_group_a_profile_a_volume_and_the_exports_hold_the_station_s_records(small, tmp_path):
    config = {
        "stations": [{"id": "SY.SMALL", "report": {"enabled": False}}],
        "source": local_source(small),
        "inversion": {"enabled": False},
        "groups": {"one": ["SY.*"]},
        "profiles": {"line": {"start": [10, 19], "end": [10, 21]}},
        "ccp": {"grid": {"south_west": [9, 19], "north_east": [11, 21], "spacing": 0.25}},
    }
    snakemake(tmp_path, config, "all", "export")
    results = tmp_path / "results"
    single, pooled = (
        xr.load_dataset(results / name / "srf.nc") for name in ("stations/SY.SMALL", "groups/one")
    )
    assert single.sizes["record"] == pooled.sizes["record"] == 4
    for name in ("ccp.nc", "profiles/line/ccp.nc"):
        image = xr.load_dataset(results / name).p_amplitude.sel(depth=slice(20, 60))
        strongest = image.max([dimension for dimension in image.dims if dimension != "depth"]).idxmax()
        np.testing.assert_allclose(strongest, 35, atol=3)
    for kind in ("rf", "seispy", "text"):
        assert list((results / "exports" / kind / "SY.SMALL").iterdir())
    for page in ("groups/one", "profiles/line"):
        assert f"{page}/index.html" in (results / "report/index.html").read_text()
