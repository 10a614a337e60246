"""From marks in the browser to a run without those records; and the figures for a paper."""

import re

import pytest
import yaml

from lithoflow.products.tables import read_csv
from lithoflow.synthetic.dataset import write_station
from tests.support.archives import SMALL
from tests.support.browser import browser_page
from tests.support.runs import local_source, snakemake

pytestmark = [pytest.mark.long, pytest.mark.xdist_group("review")]


@pytest.fixture(scope="module")
def project(small, tmp_path_factory):
    folder = tmp_path_factory.mktemp("review")
    write_station(SMALL._replace(station="SY.OTHER"), folder / "other")
    stations = [
        {"id": "SY.SMALL", "source": local_source(small)},
        {"id": "SY.OTHER", "source": local_source(folder / "other")},
    ]
    config = {"stations": stations, "inversion": {"enabled": False}}
    exclude = {"P": ["other0003"], "SY.SMALL": {"S": ["small0000", "small0003"]}}
    snakemake(
        folder, config | {"exclude": exclude}, "all", "results/figures/SY.SMALL", "results/figures/maps"
    )
    return folder, config


def test_the_figures_for_a_paper_have_a_column_s_width_text_and_captions(project):
    folder = project[0] / "results/figures"
    captions = (folder / "SY.SMALL/captions.txt").read_text()
    for name, millimetres in (("hk", 89), ("arrivals", 183)):
        svg = (folder / f"SY.SMALL/{name}.svg").read_text()
        assert float(re.search(r'width="([\d.]+)pt"', svg)[1]) == pytest.approx(
            millimetres / 25.4 * 72, abs=0.1
        )
        assert re.search(r">SY.SMALL</text>", svg) and re.search(r"\((km|s)\)</text>", svg)
        assert re.search(rf"(?m)^{name}\n.*station SY.SMALL", captions)
        assert b"/FontFile2" in (folder / f"SY.SMALL/{name}.pdf").read_bytes()  # TrueType, and not outlines
    assert all(f">{code}</text>" in (folder / "maps/stations.svg").read_text() for code in ("SMALL", "OTHER"))


def test_marks_at_two_stations_outlast_a_reload_and_exclude_just_those_records(project):
    folder, config = project
    with browser_page() as (page, problems):

        def box(phase, event):
            return page.locator(f"input[data-phase={phase}][value={event}]")

        page.goto((folder / "results/report/stations/SY.SMALL/index.html").as_uri())
        page.get_by_text("Review this station's traces").click()
        assert (
            "LQR 0."
            in page.locator(".gather", has_text="S receiver").locator("label.trace").first.text_content()
        )
        box("P", "small0001").check()
        box("S", "small0002").check()
        box("S", "small0003").uncheck()
        page.locator("#station").select_option("SY.OTHER")
        box("S", "other0001").check()
        p_boxes = page.locator(".gather input[data-phase=P]")
        p_boxes.first.focus()
        for key in ("ArrowDown", "Space"):
            page.keyboard.press(key)
        by_keyboard = p_boxes.nth(1).input_value()
        page.goto((folder / "results/report/index.html").as_uri())
        page.go_back()
        page.reload()
        assert box("S", "other0001").is_checked()
        page.get_by_role("button", name="Get the exclude section").click()
        with page.expect_download() as download:
            page.get_by_role("button", name="Save as").click()
        text = download.value.path().read_text()
        assert text == page.locator("#yaml textarea").input_value() and problems == []
    snakemake(folder, yaml.safe_dump(config) + text, "results/summary.csv")
    rows = [row for path in folder.glob("results/stations/*/records.csv") for row in read_csv(path)]
    assert {(row["phase"], row["event_id"]) for row in rows if row["status"] == "excluded"} == {
        ("P", "other0003"), ("S", "small0000"), ("P", "small0001"), ("S", "small0002"), ("S", "other0001"),
        ("P", by_keyboard),
    }  # fmt: skip
