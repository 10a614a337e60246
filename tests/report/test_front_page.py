"""The front page of a large network, in a browser."""

import html

import pytest
from markdown_it import MarkdownIt

from lithoflow.products.findings import Finding, Findings
from lithoflow.products.methods_text.text import methods_text
from lithoflow.products.summary.processing import Processing
from lithoflow.products.summary.row import Row
from lithoflow.products.summary.stations import StationSummary
from lithoflow.settings.config import StationSettings
from tests.support.browser import SCREENS, browser_page
from tests.support.networks import made_up_network, write_front_page

pytestmark = pytest.mark.xdist_group("front")
HOSTILE = '<img src=x onerror="alert(1)"> [a](javascript:alert(2)) ![b](b.png) *c* _d_ `e` \\* &amp; f_g'


@pytest.fixture(scope="module")
def large(tmp_path_factory):
    rows, findings = made_up_network(2000)
    return write_front_page(tmp_path_factory.mktemp("large"), rows, findings), findings


@pytest.mark.long
def test_2000_stations_take_under_5_mb_with_their_figures(large):
    assert sum(path.stat().st_size for path in large[0].parent.rglob("*")) < 5e6


@pytest.mark.long
@pytest.mark.parametrize("screen", SCREENS)
def test_the_table_filters_by_name_verdict_and_finding(large, screen):
    path, findings = large
    with browser_page(screen) as (page, problems):

        def shown():
            return page.evaluate(
                "[...document.querySelectorAll('#filtered tbody tr')].filter(row => row.offsetHeight)"
                ".map(row => row.cells[0].innerText)"
            )

        page.goto(path.as_uri())
        assert "resolved at 500 of 2,000 stations" in page.locator(".headline").text_content()
        page.locator("#filter input").fill(" s012")
        assert shown() == [f"XX.S012{digit}" for digit in range(10)]
        page.locator("#filter select").select_option("resolved")
        assert shown() == ["XX.S0120", "XX.S0124", "XX.S0128"]
        turned = [
            name
            for name, station_findings in findings.items()
            if "sensor_turned" in {found.code for found in station_findings}
        ]
        assert page.locator("[data-tag]:visible").count() == 10
        page.get_by_text("Lesser cautions").click()
        link = page.locator("[data-tag=sensor_turned]")
        assert link.text_content() == f"{len(turned)} stations"
        link.click()
        assert shown() == turned and page.locator("#filter output").text_content() == f"{len(turned)} of 2000"
        assert problems == []


def test_users_names_stay_text_in_methods_md_and_on_the_page(tmp_path):
    settings = StationSettings(
        depth={"model": HOSTILE + "\n# h"}, pmp={"model": HOSTILE}, control={"model": HOSTILE}
    )
    done = Processing(s_phases=["S"], pmp_picks=1, has_control=True)
    station = StationSummary(
        Row("XX.A", "ok"), [], settings.model_dump(mode="json") | {"finished": False}, False, done
    )
    methods = methods_text([station], {"XX.A": [HOSTILE]})
    rendered = MarkdownIt().render(methods)
    assert html.unescape(rendered).count(HOSTILE) == 4 and rendered.count("<h1>") == 1
    assert not any(tag in rendered for tag in ("<img", "<a", "<em", "<code"))
    findings = {"XX.A": Findings([Finding("bad_input", "error", HOSTILE, "Mend it.")])}
    with browser_page() as (page, problems):
        page.goto(write_front_page(tmp_path, [Row("XX.A", "bad_input")], findings, methods).as_uri())
        assert page.locator("body").text_content().count(HOSTILE) == 5 and problems == []


@pytest.mark.long
@pytest.mark.parametrize("screen", SCREENS)
@pytest.mark.parametrize("far", [(-27.0, 27.0), (40.0, -120.0)], ids=["regional", "world"])
def test_a_click_on_a_map_leads_to_the_station_or_offers_its_neighbours(tmp_path, screen, far):
    places = [
        (-26.0, 25.0),
        (-26.01, 25.01),
        (-26.3, 25.0),
        (-24.0, 23.0),
        (30.0, 140.0) if far[0] > 0 else (-25, 26),
        far,
    ]
    rows = [Row(f"XX.S{number}", "ok", *place) for number, place in enumerate(places)]
    path = write_front_page(tmp_path, rows, {}, pages=len(rows))
    with browser_page(screen) as (page, problems):
        for row in rows:
            page.goto(path.as_uri())
            marker = page.locator(f".image:has([src$='stations.png']) > a[title^='{row.station}:']")
            marker.scroll_into_view_if_needed()
            box = marker.bounding_box()
            page.mouse.click(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
            if row is rows[0] or page.url == path.as_uri() and page.locator(".chooser").count():
                page.locator(".chooser a", has_text=row.station).click()
            page.wait_for_url(f"**/{row.station}/index.html")
        assert problems == []
