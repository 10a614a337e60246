"""The advice that a finding gives, and the YAML that the report offers for it."""

import json
import re

import pytest
import yaml

from lithoflow.inputs.yaml_text import parse_yaml
from lithoflow.products.advice import fitting_advice
from lithoflow.products.finding_codes.table import CODES
from lithoflow.products.findings import Finding
from lithoflow.report.pages.remedies import setting_for
from lithoflow.settings.config import StationSettings
from lithoflow.settings.loading import merge
from tests.support.functions import write_functions
from tests.support.runs import local_source, snakemake

FILLED = {
    "DEGREES": "40",
    "start: DATE": "start: 2010-01-01",
    "end: DATE": "end: 2021-01-01",
    "SECONDS": "5",
    "ZRT_LQT_OR_PSH": "lqt",
    "AREA_OR_HEIGHT": "area",
    "KM_OF_WATER": "1",
    "WIDTH": "2",
    "SHALLOWEST": "30",
    "DEEPEST": "50",
    "KM_PER_S": "6.4",
    "CODE_IN_FILES: CODE_IN_METADATA": '"00.BH": ".BH"',
    "dispersion: FILE": "dispersion: curve.csv",
    "priors: FILE": "priors: priors.csv",
    "FILE": "prem",
}
# These name a setting as something to look at, or belong to images.
WITHOUT = {"damaged_files", "functions_refused", "hk_no_sediment", "relief"}
# The rule that must get a section's settings.
RULES = {
    "acquire": "acquire", "imported": "acquire", "start": "acquire", "end": "acquire", "orientation": "orientation",
    "prf": "prf", "hk": "crust", "inversion": "inversion", "pmp": "pmp", "depth": "stack",
}  # fmt: skip
CASES = {
    "plain": {},
    "no inversion": {"inversion": {"enabled": False}},
    "sector": {"prf": {"back_azimuth": [0, 90]}},
    "dispersion": {"inversion": {"dispersion": "curve.csv"}},
    "sediment": {"hk": {"sediment": True}},
}


def recorded(sections, is_imported=False):
    """As a station's products would hold them."""
    settings = StationSettings(**sections).model_dump(mode="json") | {"finished": is_imported}
    return {name: value for name, value in settings.items() if name != "inversion" or value["enabled"]}


def advised(code, settings):
    return fitting_advice(Finding(code, CODES[code].severity, "", CODES[code].remedy), settings)


def offered_lines():
    """Each distinct line, with the settings that it is added to."""
    lines = {}
    for sections in CASES.values():
        settings = recorded(sections)
        for code in CODES:
            if "inversion" in settings or not code.startswith("inversion_"):
                line = setting_for(advised(code, settings), "NO.1E3", settings)
                for placeholder, value in FILLED.items():
                    line = line.replace(placeholder, value)
                if line.startswith("-"):
                    lines.setdefault(line, sections)
    return lines


@pytest.mark.parametrize("code", CODES)
def test_a_remedy_that_is_a_setting_has_a_line(code):
    settings = recorded({})
    found = advised(code, settings)
    named = re.findall(r"`(\w+)[\w.]*(?::.*?)?`", found.remedy)
    if (
        set(named) & set(StationSettings.model_fields)
        and code not in WITHOUT
        and code != "pmp_without_background"
    ):
        assert setting_for(found, "NO.1E3", settings)


def test_each_line_is_accepted_by_a_run_and_reaches_its_stage(small, tmp_path):
    """Each gets a station of its own. A dry run writes every job's settings file."""
    write_functions(tmp_path / "functions", "rf")
    (tmp_path / "curve.csv").write_text("wave,kind,period,velocity\nR,C,20,3.5\n")
    (tmp_path / "priors.csv").write_text("station,vp\nNO.1E3,6.4\n")
    entries, changes = [], {}
    for number, (line, sections) in enumerate(offered_lines().items()):
        change = parse_yaml(f"stations:\n  {line}", line)["stations"][0]
        assert change.pop("id") == "NO.1E3"
        source = {"receiver_functions": "functions"} if "imported" in change else local_source(small)
        entries.append(merge(sections, change) | {"id": f"SY.S{number}", "source": source})
        changes[f"SY.S{number}"] = sections, change
    assert len(entries) > 25
    snakemake(tmp_path, yaml.safe_dump({"stations": entries}), "-n")
    for station, (sections, change) in changes.items():
        before, after = (StationSettings(**each) for each in (sections, merge(sections, change)))
        for section in change:
            given = json.loads(
                (tmp_path / f".lithoflow/settings/{station}/{RULES[section]}.json").read_text()
            )
            given = given["settings"] | given["settings"].get("window_settings", {})
            value = getattr(after, section)
            if section in ("start", "end"):
                assert given[section] == value.timestamp()
            else:
                assert type(value)(**given[section]) == value, change
        assert after != before, change


def test_imported_receiver_functions_get_no_advice_on_recordings():
    settings = recorded({}, is_imported=True)
    for code, entry in CODES.items():
        if entry.topic not in ("sensor", "data", "time and place", "the control"):
            found = advised(code, settings)
            assert "prf" not in found.remedy + setting_for(found, "IU.ANMO", settings), code


def test_a_line_starts_from_the_settings_in_force():
    settings = recorded({"inversion": {"effort": 5}, "hk": {"sediment": True, "depths": [5, 60]}})

    def line(code):
        return setting_for(advised(code, settings), "IU.ANMO", settings)

    assert line("inversion_not_converged") == "- {id: IU.ANMO, inversion: {effort: 20}}"
    assert "depths: [5.0, 90]" in line("hk_on_edge") and line("hk_under_cover") == ""
    assert "hk.sediment" not in advised("hk_on_edge", settings).remedy
