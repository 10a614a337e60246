"""What users of xarray and Matplotlib expect, and the examples in the documentation."""

import doctest
import importlib
import inspect
import operator
import re

import matplotlib as mpl
import matplotlib.pyplot as plt
import nbformat
import numpy as np
import pytest
import xarray as xr
from matplotlib.figure import Figure

import lithoflow
from lithoflow import report
from lithoflow.errors import InputError
from lithoflow.methods.harmonics import isotropic_receiver_function
from lithoflow.methods.hk import hk_stack
from lithoflow.methods.prf import p_receiver_functions
from lithoflow.methods.srf import pool
from lithoflow.methods.stacking import stack_receiver_functions
from lithoflow.products.netcdf import open_product, write_product
from tests.support.runs import ROOT
from tests.workflow.test_releases import public_names


def test_a_variable_of_the_user_s_own_is_carried_along(station, clean, tmp_path):
    def marked(dataset):
        count = dataset.sizes["record"]
        return dataset.assign(my_grade=("record", np.arange(count)), my_note="x").assign_coords(
            my_group=("record", ["a"] * count)
        )

    assert p_receiver_functions(marked(clean.p)).my_grade.values.tolist() == [0, 1, 2, 3]
    xr.testing.assert_equal(hk_stack(marked(station.prf)), hk_stack(station.prf))
    xr.testing.assert_equal(isotropic_receiver_function(marked(station.prf)), station.isotropic)
    pooled = pool([marked(station.srf), marked(station.srf)], "two")
    assert stack_receiver_functions(pooled).sizes["record"] == 2 * station.srf.sizes["record"]
    write_product(marked(station.prf), tmp_path / "prf.nc")
    xr.testing.assert_equal(open_product(tmp_path / "prf.nc"), marked(station.prf))


@pytest.mark.parametrize("opener", [open_product, xr.load_dataset])
def test_the_names_that_xarray_s_users_look_for(station, tmp_path, opener):
    for name in ("prf", "srf", "hk", "srf_stack", "isotropic"):
        write_product(getattr(station, name), tmp_path / f"{name}.nc")
    prf, srf, hk, stacks, isotropic = (
        opener(tmp_path / f"{name}.nc") for name in ("prf", "srf", "hk", "srf_stack", "isotropic")
    )
    np.testing.assert_array_equal(prf.radial.sel(event_id="test0005"), prf.radial[:, 5])
    assert prf.sel(event_id=["test0007", "test0002"]).event_id.values.tolist() == ["test0007", "test0002"]
    assert set(np.ravel(srf.sel(event_id=srf.event_id[0].item()).event_id)) == {srf.event_id[0].item()}
    assert (prf.snr[:2] - prf.snr[2:4]).size == 2  # records are not aligned by their events
    for product in (hk, stacks):
        np.testing.assert_array_equal(product.stacked, product["stack"])
    np.testing.assert_array_equal(isotropic.isotropic, isotropic.harmonic.sel(term="a"))
    np.testing.assert_array_equal(isotropic.isotropic_std, isotropic.harmonic_std.sel(term="a"))
    axes = Figure().add_subplot()
    prf.radial[0, 0].plot(ax=axes)
    assert axes.get_xlabel().replace("\n", " ") == "time from the parent phase [s]"


@pytest.mark.parametrize("kind", ["axes", "free axes", "figure", "subfigure", "each panel"])
def test_a_plot_goes_where_the_caller_wants_it(station, kind):
    figure, style, open_figures = Figure(), dict(mpl.rcParams), plt.get_fignums()
    target = {
        "axes": lambda: figure.subplots(2)[1],
        "free axes": lambda: figure.add_axes((0.1, 0.1, 0.8, 0.3)),
        "figure": lambda: figure,
        "subfigure": lambda: figure.subfigures(2)[1],
        "each panel": lambda: figure.subplots(2, 2)[1],
    }[kind]()
    assert report.plot_prf_sections(station.prf, ax=target) is figure
    figure.draw_without_rendering()
    drawn = [axes for axes in figure.axes if axes.collections]
    assert len(drawn) == 2 and all(kind == "figure" or axes.bbox.y1 < figure.bbox.y1 / 2 for axes in drawn)
    assert dict(mpl.rcParams) == style and plt.get_fignums() == open_figures


def test_a_wrong_number_of_axes_is_refused_and_an_empty_plot_says_why(station):
    with pytest.raises(InputError, match="ax must be .* or 2 of them"):
        report.plot_prf_sections(station.prf, ax=Figure().subplots(3))
    axes = Figure().add_subplot()
    report.plot_pmp(station.pmp, ax=axes)
    assert "PmP" in axes.texts[0].get_text()


def public_objects():
    names = [*public_names(ROOT), *(("lithoflow.settings", name) for name in lithoflow.settings.__all__)]
    found = {name: operator.attrgetter(name)(importlib.import_module(module)) for module, name in names}
    methods = ("from_obspy", "from_receiver_functions", "open", "replace", "to_stream")
    return found | {f"Station.{name}": getattr(lithoflow.Station, name) for name in methods}


def test_every_public_name_explains_its_parameters_and_its_result():
    objects = public_objects()
    assert len(objects) > 70
    for name, found in objects.items():
        text = inspect.getdoc(found)
        parameters = getattr(found, "model_fields", [])
        if inspect.isroutine(found):
            parameters = set(inspect.signature(found).parameters) - {"self"}
            assert "Returns\n---" in text, name
            assert "References\n---" in text or ".methods." not in found.__module__, name
            assert "ax" in parameters or not name.startswith("plot_"), name
        for parameter in parameters:
            assert re.search(rf"(?m)^\**{parameter}\b.*\n    \S", text), f"{name}: {parameter}"


EXAMPLES = {name: found for name, found in public_objects().items() if ">>>" in (found.__doc__ or "")}


@pytest.mark.parametrize("name", EXAMPLES)
def test_the_example_in_a_docstring(name, example, monkeypatch):
    monkeypatch.setattr(lithoflow, "example_data", lambda: example, raising=False)
    names = dict(vars(inspect.getmodule(EXAMPLES[name])))
    test = doctest.DocTestParser().get_doctest(EXAMPLES[name].__doc__, names, name, None, 0)
    failed, tried = doctest.DocTestRunner().run(test)
    assert tried and not failed


def test_the_notebook_finds_the_true_values(tmp_path, monkeypatch):
    notebook, names = nbformat.read(ROOT / "docs/from-obspy.ipynb", 4), {}
    nbformat.validate(notebook)
    monkeypatch.chdir(tmp_path)
    for cell in notebook.cells:
        if cell.cell_type == "code":
            exec(cell.source, names)
    plt.close("all")
    assert names["depths"][6.3] == pytest.approx(36, abs=0.5) and names["depths"][6.0] < 35
    assert [path.name for path in tmp_path.iterdir()] == ["SY.TEST.pdf"]
