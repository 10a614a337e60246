"""The guide in docs/architecture.md, followed in a copy of the checkout."""

import os
import re
import shutil
import sys

import pytest
import xarray as xr

from tests.support.runs import ROOT, quick_config, run, snakemake

IN_MEMORY = """
import lithoflow
station = lithoflow.Station.open("results/stations/SY.SMALL").replace(direct={"least": 9})
print(list(station.findings.code))
"""


def insert_after(path, line, text):
    content = path.read_text()
    assert content.count(line) == 1
    path.write_text(content.replace(line, line + text))


def follow_the_guide(checkout):
    guide = (ROOT / "docs/architecture.md").read_text().partition("## Adding a method")[2]
    settings, field, method, script, rules, step = re.findall(r"```\w+\n(.*?)```", guide, re.S)
    package = checkout / "src/lithoflow"
    (package / "settings/direct.py").write_text(settings)
    config = package / "settings/config.py"
    imports = "from lithoflow.settings import direct\nfrom lithoflow.settings.direct import Direct\n"
    insert_after(config, "import Directional\n", imports)
    insert_after(config, "_METHODS = (", "direct, ")
    insert_after(config, "Field(default_factory=Export)\n", f"    {field}")
    (package / "methods/direct.py").write_text(method)
    (checkout / "scripts/direct.py").write_text(script)
    with (checkout / "workflow/rules/p_waves.smk").open("a") as file:
        file.write(f"\n\n{rules}")
    steps = package / "interactive/steps.py"
    insert_after(steps, "import joint_crust\n", "from lithoflow.methods.direct import direct_p\n")
    insert_after(steps, "STEPS = {\n", step)


@pytest.mark.long
def test_a_new_method_runs_in_the_workflow_in_a_variant_and_in_a_station(small, tmp_path):
    checkout, folder = tmp_path / "checkout", tmp_path / "run"
    for name in ("src", "scripts", "workflow", "profiles", "envs"):
        shutil.copytree(ROOT / name, checkout / name)
    shutil.copy(ROOT / "Snakefile", checkout)
    follow_the_guide(checkout)

    environment = os.environ | {"PYTHONPATH": str(checkout / "src")}
    config = quick_config("SY.SMALL", small) | {"variants": {"strict": {"direct": {"least": 9}}}}
    snakemake(folder, config, root=checkout, env=environment)
    size = xr.load_dataset(folder / "results/stations/SY.SMALL/direct.nc").direct_size
    assert size.long_name == "size of the direct P" and 0.3 < size < 0.7
    assert "weak_p" not in (folder / "results/findings.csv").read_text()
    assert "weak_p" in (folder / "results/variants/strict/findings.csv").read_text()
    assert "weak_p" in run([sys.executable, "-c", IN_MEMORY], cwd=folder, env=environment)
