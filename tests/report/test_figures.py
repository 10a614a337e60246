import matplotlib
import numpy as np
import xarray as xr

from lithoflow import report
from lithoflow.earth.models import LayeredModel
from lithoflow.methods.hk import hk_stack
from lithoflow.methods.orientation import measure_orientation
from lithoflow.methods.prf import p_receiver_functions
from lithoflow.report.figures.arrivals import moho_delays
from lithoflow.report.pages.html import Page
from lithoflow.report.pages.traces import gathers_of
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
        p_receiver_functions(windows("P", 3, noise=5).assign(waveform=lambda product: product.waveform * 0))
    )
    assert "3 dead_channel" in figure.empty_reason == figure.texts[0].get_text()


def test_the_p_section_holds_a_thick_crust_s_multiples():
    crust = LayeredModel.from_rows([[75, 6.3, 3.6, 2.8], [0, 8.1, 4.5, 3.3]])
    axes = report.plot_prf_sections(p_receiver_functions(windows("P", 4, crust))).axes[0]
    assert axes.get_xlim()[1] > 2 * 75 / 3.6  # PpSs at vertical incidence, which is its latest


def test_events_in_one_place_are_counted():
    prf = p_receiver_functions(windows("P", 7, back_azimuth=[44] * 6 + [200]))
    figure = report.plot_events(prf.assign(distance=prf.distance * 0 + 62))
    cells = figure.axes[0].collections[-1]
    assert len(cells.get_paths()) == 2 and figure.axes[0].get_legend().texts[-1].get_text() == "5–9"
    assert cells.get_paths()[0].contains_point((62 * np.sin(np.radians(44)), 62 * np.cos(np.radians(44))))


def test_a_year_stands_where_its_events_are():
    prf = p_receiver_functions(windows("P", 5))
    days = np.datetime64("2015-11-01", "ns") + np.arange(5) * np.timedelta64(10, "D")
    orientation = measure_orientation(prf.assign(origin_time=("record", days), onset=("record", days)))
    (point,) = report.plot_orientation(orientation).axes[0].containers[0].lines[0].get_xdata()
    assert np.datetime64(point, "D") == np.datetime64("2015-11-21")


def test_a_tight_joint_estimate_has_short_labels():
    names, errors = ["moho_depth", "vp", "vp_vs"], np.array([0.02, 0.001, 0.0002])
    crust = xr.Dataset(
        {"covariance": (("parameter", "other_parameter"), np.diag(errors**2)), "vp_assumed": False}
        | dict(zip(names, (41.2345, 6.4321, 1.7777)))
        | {f"{name}_std": error for name, error in zip(names, errors)},
        {"parameter": names, "other_parameter": names},
    )
    for axes in report.plot_crust(crust).axes:
        for label in axes.get_xticklabels() + axes.get_yticklabels():
            assert len(label.get_text().partition(".")[2]) <= 2


def test_an_unresolved_maximum_says_so():
    hk = hk_stack(p_receiver_functions(windows("P", 20)))
    titles = [report.plot_hk(hk.assign(resolved=flag)).axes[0].get_title("left") for flag in (True, False)]
    assert ["NOT resolved" in title for title in titles] == [False, True]


def test_a_page_of_many_records_draws_those_that_stand_out():
    prf = p_receiver_functions(windows("P", 4)).isel(record=np.arange(400) % 4).copy(deep=True)
    prf["event_id"] = ("record", [f"event {number}" for number in range(400)])
    prf["radial"][:, -1] *= 5
    none = prf.isel(record=[])
    (gather,) = gathers_of({"prf": prf, "srf": none, "pmp": none})
    assert len(gather["ids"]) == 300 and "event 399" in gather["ids"] and gather["count"] == 400
    mean = prf.radial.isel(gauss=-1).sel(time=slice(-5, 45)).mean("record")[::2]
    assert np.corrcoef(gather["total"][0], mean)[0, 1] > 0.999


def test_the_predicted_arrivals_follow_the_closed_form_for_both_kinds_of_crust():
    slowness = np.array([0.04, 0.08])
    s_wave, p_wave = (np.sqrt(speed**-2 - slowness**2) for speed in (3.6, 6.3))
    expected = 36 * np.array([s_wave - p_wave, s_wave + p_wave, 2 * s_wave])
    hk = xr.Dataset({"moho_depth": 36.0, "vp": 6.3, "vp_vs": 1.75, "sediment_thickness": 0.0})
    layers = {"thickness": [10, 28, 0, np.nan], "vp": [6.3, 6.3, 8, np.nan], "vs": [3.6, 3.6, 4.5, np.nan]}
    inversion = xr.Dataset(
        {f"layer_{name}": (("sample", "layer"), [values]) for name, values in layers.items()}
    )
    for crust in (hk, inversion.assign(moho_depth=36.0, sample_moho_depth=("sample", [36.0]))):
        np.testing.assert_allclose(moho_delays(crust, slowness), expected)
