"""The report of a run on real recordings, in a browser."""

import io

import numpy as np
import pytest
import xarray as xr
from PIL import Image

from lithoflow.inputs.yaml_text import parse_yaml
from lithoflow.products.tables import read_csv
from lithoflow.settings.loading import Configuration
from tests.support.browser import SCREENS, assert_sound_report, browser_page
from tests.workflow.conftest import MARKUP

pytestmark = [pytest.mark.long, pytest.mark.xdist_group("real")]


def page_of(real, station):
    return (real / "results/report/stations" / station / "index.html").as_uri()


def test_text_stays_text(real):
    assert "\n\"'=<img" in (real / "results/stations/SY.SMALL/records.csv").read_text()
    with browser_page() as (page, problems):
        page.goto(page_of(real, "SY.SMALL"))
        text = page.locator("body").text_content()
        assert MARKUP in text and "<script>alert(2)</script>" in text and problems == []


def test_the_report_is_sound_and_its_table_sorts(real):
    assert_sound_report(real / "results" / "report")
    with browser_page() as (page, _):
        page.goto((real / "results/report/index.html").as_uri())
        table, firsts = page.locator("#filtered"), []
        for _ in range(2):
            table.get_by_role("button", name="Misorientation").click()
            firsts.append(table.locator("tbody tr").first.locator("td").all_text_contents())
        assert firsts[0][2].startswith("-") and firsts[1][0] == "IU.BBSR"


def test_a_page_opens_on_its_verdict_and_lists_every_finding(real):
    findings = read_csv(real / "results/findings.csv")
    with browser_page() as (page, _):
        for row in read_csv(real / "results/summary.csv"):
            if row["station"] in ("XA.SA32", "YY.*"):  # these have no page
                continue
            page.goto(page_of(real, row["station"]))
            headline, depth = page.locator(".headline").text_content(), float(row["moho_depth"] or "nan")
            if row["moho_resolved"] == "True":
                assert float(headline.split()[2]) == pytest.approx(depth, abs=0.5)
            else:
                assert headline == ("Moho not resolved" if row["moho_depth"] else "No Moho")
            assert page.evaluate("document.querySelector('.opening').getBoundingClientRect().bottom") < 500
            messages = {found["message"] + "." for found in findings if found["station"] == row["station"]}
            assert set(page.locator(".findings b").all_text_contents()) == messages
        page.goto(page_of(real, "IU.BBSR"))
        assert page.locator(".opening img").count() == 2 and "111" in page.locator(".verdict").text_content()
        assert "- {id: IU.BBSR, hk: {sediment: true}}" in page.locator(".findings code").all_text_contents()


@pytest.mark.parametrize("screen", SCREENS)
def test_a_station_on_the_map_leads_to_its_page(real, screen):
    with browser_page(screen) as (page, problems):
        page.goto((real / "results/report/index.html").as_uri())
        link = page.locator(".image:has([src$='stations.png']) a[title^='IU.BBSR']")
        picture = Image.open(io.BytesIO(link.screenshot())).convert("RGB")
        red, _, blue = picture.getpixel((picture.width // 2, picture.height // 2))
        assert blue - red > 80  # the link lies on the station's blue triangle
        link.click()
        assert page.locator("h1").text_content() == "IU.BBSR" and problems == []


@pytest.mark.parametrize("screen", SCREENS)
def test_clicked_traces_become_a_configuration_that_drops_them(real, screen):
    with browser_page(screen) as (page, problems):

        def excluded():
            lines = page.locator("#traces textarea").input_value()
            return Configuration(parse_yaml("stations: [SY.SMALL]\n" + lines, "copied")).general.excluded(
                "SY.SMALL"
            )

        page.goto(page_of(real, "SY.SMALL"))
        assert excluded() == {"S": ["small0001"]}  # what the run dropped already
        page.get_by_text("P receiver functions (4)").click()
        for name in (MARKUP, "small0002", "small0003", "small0003"):
            page.locator("label:has([data-phase=P])", has_text=name).locator("svg").first.click()
        page.get_by_role("button", name="Copy").click()
        assert excluded() == {"P": [MARKUP, "small0002"], "S": ["small0001"]}
        odd = 'a: "b", [c] #d \\ \u2028\x85 é 007'
        page.locator("[data-phase=P]").first.evaluate(
            "(box, id) => { box.checked = false; box.value = id; box.click() }", odd
        )
        assert odd in excluded()["P"] and problems == []


def test_a_drawn_trace_is_the_record_s(real):
    prf = xr.load_dataset(real / "results/stations/IU.BBSR/prf.nc").isel(gauss=-1, record=5)
    with browser_page() as (page, _):
        page.goto(page_of(real, "IU.BBSR"))
        path = page.locator("label:has([data-phase=P])", has_text=prf.event_id.item()).locator("path").first
        points = path.evaluate(
            "path => Array.from({length: 4000}, (_, i) => path.getPointAtLength(path.getTotalLength() * i / 4000))"
            ".map(point => [point.x, -point.y])"
        )
    steps, heights = np.array(points).T
    assert np.corrcoef(heights, np.interp(-5 + 0.2 * steps, prf.time, prf.radial))[0, 1] > 0.95
