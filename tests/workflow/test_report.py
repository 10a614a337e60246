"""The report of a run on real recordings, in a browser."""

import io
import re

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
        assert firsts[0][-1].startswith("-") and firsts[1][0] == "IU.BBSR"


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
            assert page.evaluate("document.querySelector('.opening').getBoundingClientRect().bottom") < 800
            of_station = [found for found in findings if found["station"] == row["station"]]
            messages = {
                f"{found['message']}." for found in of_station if found["code"] != "reference_unmatched"
            }
            assert set(page.locator(".findings q").all_text_contents()) == messages
            if row["why_unresolved"]:
                assert page.locator(".findings b").first.text_content() == f"{row['why_unresolved']}:"
        page.goto(page_of(real, "IU.BBSR"))
        assert page.locator(".opening img").count() == 2 and "111" in page.locator(".verdict").text_content()
        assert (
            len(
                [
                    title
                    for title in page.locator(".findings b").all_text_contents()
                    if "H-κ" in title and "assumed" not in title
                ]
            )
            == 1
        )


def test_every_epoch_of_a_sensor_is_shown_with_the_events_around_its_change(real):
    orientation = xr.load_dataset(real / "results/stations/IU.BBSR/orientation.nc")
    with browser_page() as (page, _):
        page.goto((real / "results/report/index.html").as_uri())
        lines = (
            page.locator("#filtered tr", has_text="IU.BBSR")
            .locator("td")
            .last.inner_text()
            .strip()
            .splitlines()
        )
    assert [float(line.split()[0]) for line in lines] == orientation.misorientation.round().values[
        ::-1
    ].tolist()
    found = np.flatnonzero(orientation.boundary == "found")
    for index in found:
        before, after = (
            str(day)[:10]
            for day in (orientation.last_evidence.values[index - 1], orientation.first_evidence.values[index])
        )
        assert lines[::-1][index].endswith(f"between {before} and {after}")
    assert len(found) and len(lines) == 4


def assert_shows(text, value, error=""):
    """To the digits that are shown."""
    numbers = re.findall(r"-?[\d.]+", text)
    assert bool(numbers) == bool(value), text
    for shown, stored in zip(numbers, filter(None, [value, error])):
        last_place = 10.0 ** -len(shown.partition(".")[2])
        assert abs(float(shown) - float(stored)) <= (
            last_place if stored == error else 0.5001 * last_place
        ), text


def test_every_number_and_verdict_equals_the_product_s(real):
    columns = {
        "Moho (km)": ("moho_depth", "moho_resolved"), "Vp/Vs": ("vp_vs", "moho_resolved"),
        "Moho, H-κ (km)": ("hk_moho_depth", "hk_resolved"), "Moho, PmP (km)": ("pmp_moho_depth", "pmp_resolved"),
        "With neighbours (km)": ("network_moho_depth", "network_moho_resolved"), "Moho, S (km)": ("srf_moho_depth", ""),
        "P": ("prf_count", ""), "S": ("srf_count", ""), "PmP": ("pmp_count", ""),
    }  # fmt: skip
    summary = {row["station"]: row for row in read_csv(real / "results/summary.csv")}
    tables = (
        "[...document.querySelector('{}').rows].map(row => [...row.cells].map(cell => cell.innerText.trim()))"
    )
    with browser_page() as (page, problems):
        page.goto((real / "results/report/index.html").as_uri())
        headings, *lines = page.evaluate(tables.format("#filtered"))
        shown = [dict(zip(headings, line)) for line in lines]
        page.goto((real / "results/report/compare.html").as_uri() + "#IU.BBSR,XA.SA31")
        page.wait_for_selector("#numbers td")
        headings, *lines = zip(*page.evaluate(tables.format("#numbers")))
        shown += [dict(zip(("Station", *headings[1:]), line)) for line in lines]
        assert (
            page.locator("#charts svg").first.locator("polyline").count() == 2
            and len(shown) == len(summary) + 2
        )
        for cells in shown:
            row = summary[cells["Station"]]
            assert cells["Verdict"].startswith("Resolved") == (row["moho_resolved"] == "True")
            assert row["why_unresolved"] in cells["Verdict"] and (
                row["why_unresolved"] or row["status"] != "ok" or cells["Verdict"] == "Resolved"
            )
            assert_shows(cells["95 % interval (km)"], row["moho_lower"])
            for heading, (name, verdict) in columns.items():
                assert_shows(cells.get(heading, ""), row[name], row.get(f"{name}_std", ""))
                assert not (verdict and row[name]) or ("?" in cells[heading]) == (row[verdict] == "False")
        page.goto(page_of(real, "XA.SA31"))
        inversion = xr.load_dataset(real / "results/stations/XA.SA31/inversion.nc")
        for label, name in (("Moho depth", "moho_depth"), ("Vp/Vs", "vp_vs"), ("Poisson", "poisson_ratio")):
            texts = page.locator("tr", has_text=label).first.locator("td").all_text_contents()[1:]
            for text, end in zip(texts, ("", "_lower", "_upper"), strict=True):
                assert_shows(text, str(inversion[name + end].item()))
        assert problems == []
    for short, full in zip(read_csv(real / "results/overview.csv"), summary.values(), strict=True):
        assert len(short) == 12 and short.items() <= full.items()


def test_the_python_on_the_pages_draws_each_figure(real, monkeypatch):
    with browser_page() as (page, _):
        snippets = []
        for address in (page_of(real, "XA.SA31"), (real / "results/report/index.html").as_uri()):
            page.goto(address)
            snippets += page.locator("figcaption pre").all_text_contents()
    monkeypatch.chdir(real)
    for snippet in snippets:
        exec(snippet, {})
    assert len(list(real.glob("*.pdf"))) == len(snippets) > 15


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


def test_odd_event_ids_stay_text_in_the_exclude_section(real):
    with browser_page() as (page, problems):
        page.goto((real / "results/report/review.html").as_uri() + "#SY.SMALL")
        page.locator("label:has([data-phase=P])", has_text=MARKUP).locator("svg").first.click()
        odd = 'a: "b", [c] #d \\ \u2028\x85 é 007'
        page.evaluate("id => { marks.set(JSON.stringify(['SY.SMALL', 'P', id]), true); saveMarks() }", odd)
        lines = page.locator("#yaml textarea").input_value()
        excluded = Configuration(parse_yaml("stations: [SY.SMALL]\n" + lines, "copied")).general.excluded(
            "SY.SMALL"
        )
        assert excluded == {"P": [MARKUP, odd]} and problems == []


def drawn(path):
    return -np.array(re.findall(r"-?[\d.]+", path.get_attribute("d")), float)[3:-1:2]


def test_the_traces_sort_and_their_mean_follows_the_marks(real):
    prf = xr.load_dataset(real / "results/stations/IU.BBSR/prf.nc").isel(gauss=-1).sel(time=slice(-5, 45))
    radial, best = prf.radial.values[:, ::2], np.argsort(-prf.snr.values)[:2]
    with browser_page() as (page, _):
        page.goto((real / "results/report/review.html").as_uri() + "#IU.BBSR")
        gather = page.locator(".gather").first
        gather.locator("select").select_option(label="SNR, falling")
        first = gather.locator("label.trace").first
        assert prf.event_id.values[best[0]] in first.text_content()
        assert np.corrcoef(drawn(first.locator("path").first), radial[best[0]])[0, 1] > 0.95
        gather.evaluate(
            "gather => [...gather.querySelectorAll('label input')].slice(2).forEach(box => box.click())"
        )
        assert "Mean of 2," in gather.locator(".stack").text_content()
        assert np.corrcoef(drawn(gather.locator(".stack path").first), radial[best].mean(axis=0))[0, 1] > 0.98
