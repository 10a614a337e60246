"""The YAML that a finding offers."""

import re

import pytest

from lithoflow.inputs.yaml_text import parse_yaml
from lithoflow.products.finding_codes.table import CODES
from lithoflow.report.pages.remedies import setting_for
from lithoflow.settings.config import StationSettings
from lithoflow.settings.data import Source
from lithoflow.settings.loading import Configuration

SETTINGS = StationSettings(inversion={"enabled": False}).model_dump(mode="json")
FILLED = {
    "DEGREES": "40",
    "start: DATE": "start: 2010-01-01",
    "end: DATE": "end: 2011-01-01",
    "SECONDS": "5",
    "ZRT_LQT_OR_PSH": "lqt",
    "AREA_OR_HEIGHT": "area",
    "KM_OF_WATER": "1",
    "WIDTH": "2",
    "SHALLOWEST": "30",
    "DEEPEST": "50",
    "KM_PER_S": "6.4",
    "CODE_IN_FILES: CODE_IN_METADATA": '"00.BH": ".BH"',
}
# These name a setting as something to look at, or belong to groups and images.
WITHOUT = {"damaged_files", "functions_refused", "hk_no_sediment", "relief"}


@pytest.mark.parametrize("code", CODES)
def test_a_remedy_that_is_a_setting_has_a_line_that_changes_it(code):
    line = setting_for(code, "NO.1E3", SETTINGS)
    named = re.findall(r"`(\w+)[\w.]*(?::.*?)?`", CODES[code].remedy)
    if set(named) & {*StationSettings.model_fields, "groups"} and code not in WITHOUT:
        assert line
    for placeholder, value in FILLED.items():
        line = line.replace(placeholder, value)
    if line.startswith("-"):
        general = {"inversion": {"enabled": False}}
        changed = Configuration(parse_yaml(f"stations:\n  {line}", code) | general)
        assert changed.station("NO.1E3") != StationSettings(**general) == changed.station("IU.ANMO")
    elif line.startswith("groups"):
        assert Configuration(parse_yaml(f"stations: [NO.1E3]\n{line}", code)).general.groups
    elif line:
        assert (
            Configuration(parse_yaml(f"stations: [NO.1E3]\nsource:\n  {line}", code)).general.source
            != Source()
        )


def test_a_line_starts_from_the_settings_in_force():
    settings = StationSettings(inversion={"effort": 5}, hk={"sediment": True, "depths": [5, 60]}).model_dump(
        mode="json"
    )
    assert (
        setting_for("inversion_not_converged", "IU.ANMO", settings)
        == "- {id: IU.ANMO, inversion: {effort: 20}}"
    )
    assert "depths: [5.0, 90]" in setting_for("hk_on_edge", "IU.ANMO", settings)
    assert setting_for("hk_under_cover", "IU.ANMO", settings) == ""
