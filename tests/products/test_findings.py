import ast
import string

import pytest
import xarray as xr

from lithoflow.products.finding_codes.table import CODES
from lithoflow.products.findings import (
    Findings,
    attention,
    finding,
    findings_of,
    read_findings,
    write_findings,
)
from lithoflow.products.netcdf import describe, open_product, write_product
from lithoflow.products.variables import attributes
from lithoflow.settings.config import DECLARATIONS
from tests.support.runs import ROOT


def calls_with_a_code():
    for path in [*(ROOT / "src").rglob("*.py"), *ROOT.glob("scripts/*.py")]:
        for node in ast.walk(ast.parse(path.read_text())):
            if (
                isinstance(node, ast.Call)
                and ast.unparse(node.func).endswith(
                    ("findings.add", "findings.add_loss", "notes.add", "finding")
                )
                and node.args
            ):
                first = node.args[0]
                for choice in [first.body, first.orelse] if isinstance(first, ast.IfExp) else [first]:
                    if isinstance(choice, ast.Constant):
                        yield choice.value, {keyword.arg for keyword in node.keywords}


def test_every_code_is_used_and_given_the_values_of_its_wording():
    calls = list(calls_with_a_code())
    assert set(CODES) - {code for code, _ in calls} <= {
        "restricted",
        "bad_input",
    }  # raised as a station's status
    for code, given in calls:
        assert {
            field for _, field, _, _ in string.Formatter().parse(CODES[code].wording) if field
        } <= given, code


@pytest.fixture
def findings():
    found = Findings()
    found.add("few_harmonics", terms="the isotropic term")
    found.add("bad_input", detail="=κ {x}, 'y'")
    return found


def test_findings_survive_a_product_and_write_its_note(findings, tmp_path):
    write_product(describe(xr.Dataset(), "A product", None, findings * 2), tmp_path / "product.nc")
    product = open_product(tmp_path / "product.nc")
    assert findings_of(product) == findings
    assert product.note == "The back-azimuths allow a fit of only the isotropic term. =κ {x}, 'y'."


def test_findings_survive_the_table_and_notes_need_no_attention(findings, tmp_path):
    write_findings(tmp_path / "findings.csv", {"XX.A": findings})
    assert (tmp_path / "findings.csv").read_text().startswith("station,code,severity,message,remedy\n")
    assert (
        read_findings(tmp_path / "findings.csv") == {"XX.A": findings}
        and attention(findings) == "=κ {x}, 'y'"
    )


def test_a_count_of_one_reads_in_the_singular():
    one, two = (finding("other_files", count=count, kind="text", names="1 files").message for count in (1, 2))
    assert one == "1 file holds no waveforms: text, such as 1 files"
    assert two.startswith("2 files hold no")


def test_no_method_declares_a_name_that_another_has():
    for method in DECLARATIONS:
        assert all(CODES[code].topic == method.topic for code in method.findings)
        for units, long_names in method.variables.items():
            for name, long_name in long_names.items():
                assert (attributes(name).get("units", ""), attributes(name)["long_name"]) == (
                    units,
                    long_name,
                )
