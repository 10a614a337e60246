import matplotlib
import numpy as np
import xarray as xr

from lithoflow import report
from lithoflow.methods.hk import hk_stack
from lithoflow.methods.prf import p_receiver_functions
from lithoflow.products.summary import Row, summarise
from lithoflow.report.html import Page, number
from tests.support.windows import windows


def test_figures_are_saved_as_asked_and_leave_matplotlib_alone(tmp_path):
    before, page = dict(matplotlib.rcParams), Page("title", tmp_path / "index.html", ["pdf", "svg"])
    page.section("H-κ")
    figure = report.plot_hk(hk_stack(p_receiver_functions(windows("P", 5))))
    page.figure("hk", figure, "caption")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["hk.pdf", "hk.png", "hk.svg"]
    assert figure._repr_png_().startswith(b"\x89PNG") and dict(matplotlib.rcParams) == before


def test_an_empty_product_shows_why():
    figure = report.plot_prf_sections(
        p_receiver_functions(windows("P", 3, noise=5).assign(waveform=lambda own: own.waveform * 0))
    )
    assert "3 dead_channel" in figure.empty_reason == figure.texts[0].get_text()


def test_a_map_is_not_torn_at_the_date_line():
    rows = [Row(f"XX.S{n}", "ok", -17, east) for n, east in enumerate((179, -179))]
    figure = report.plot_map(summarise(rows))
    assert np.ptp(figure.axes[0].lines[0].get_xdata()) == 2


def test_a_small_error_is_not_shown_as_zero():
    assert number(xr.DataArray(35.04), 1, 0.004).text == "35.0 ± 0.1"
