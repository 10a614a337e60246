"""methods.md says what the products record, and nothing else."""

import re

import pytest

from lithoflow.products.tables import read_csv
from tests.support.runs import quick_config, snakemake


def texts(run):
    """The general text, the differences, and the papers."""
    whole = (run / "results/methods.md").read_text()
    body, _, papers = whole.partition("## Papers to cite")
    general, _, differences = body.partition("## What differed between stations")
    years = set(re.findall(r"\b(?:19|20)\d\d(?=\))", body))
    assert all(f"year = {{{year}}}" in (run / "results/references.bib").read_text() for year in years)
    assert (run / "results/references.bib").read_text().count("@article") == papers.partition("##")[0].count(
        "\n- "
    )
    return general, differences, papers


@pytest.mark.long
@pytest.mark.xdist_group("demo")
def test_the_demo_s_text_stands_once_and_pmp_only_where_there_is_some(demo):
    general, differences, _ = texts(demo)
    rows = read_csv(demo / "results/summary.csv")
    assert (general + differences).count("Zhu & Kanamori") == 1 and "comes from the inversion." in general
    assert [row["station"] for row in rows if "PmP" in row["moho_basis"]] == [
        "SY.THCK"
    ] and "PmP" not in general
    assert [line[:9] for line in differences.splitlines() if "PmP times entered" in line] == ["- SY.THCK"]
    assert re.search(r"(?m)^- SY.BORE: .*corrected for the sensor", differences)
    assert "prior of the Moho's depth" in general and "Stacks of S receiver functions entered" in general


@pytest.mark.long
def test_imported_receiver_functions_have_no_waveforms_s_waves_or_pmp(shared, tmp_path):
    source = {"receiver_functions": str(shared / "stations/kula/data")}
    config = {
        "stations": ["XX.KUL"],
        "source": source,
        "report": {"enabled": False},
        "inversion": {"effort": 0.05},
    }
    snakemake(tmp_path, config)
    general, differences, papers = texts(tmp_path)
    assert "files of another program" in general and "comes from the inversion" in general and not differences
    assert not re.search("PmP|S receiver|orientation|Ligorr|whitened|Shen", general + papers)
    assert not re.search(
        "prf\\.|groups", " ".join(row["remedy"] for row in read_csv(tmp_path / "results/findings.csv"))
    )


@pytest.mark.long
def test_without_the_inversion_the_depth_is_from_h_kappa(small, tmp_path):
    line = {"start": [10, 19], "end": [10, 21]}
    snakemake(
        tmp_path, quick_config("SY.SMALL", small) | {"exclude": {"S": ["small0001"]}, "profiles": {"a": line}}
    )
    general, _, papers = texts(tmp_path)
    assert "comes from H-κ stacking." in general and not re.search("inver|prior|Bodin|PmP", general + papers)
    assert "excluded by hand" in general and "common conversion points" in general
