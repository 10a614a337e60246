"""Deliberate errors in the physics, each of which some quick test must notice: part of `make validation`.

Usage: python -m tests.benchmarks.mutations [PART OF A PATH ...]. It works on a copy of the checkout.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from tests.support.runs import ROOT, SHARED

# The tests that are tried, after those of the closed forms, by the start of the spoilt file's path.
TESTS = {
    "signal": ["signal", "earth", "methods/test_s_waves.py"],
    "earth": ["earth", "methods/test_crust.py", "methods/test_profiles.py"],
    "methods/srf": ["methods/test_s_waves.py"],
    "methods/stacking": ["methods/test_s_waves.py"],
    "methods/common": ["methods/test_s_waves.py", "methods/test_transition_zone.py"],
    "methods/harmonics": ["methods/test_orientation.py"],
    "methods/orientation": ["methods/test_orientation.py"],
    "methods/directional": ["methods/test_directional.py"],
    "methods/": ["methods/test_crust.py"],
}
# A file, a piece of its code, and the wrong piece.
ERRORS = [
    ("methods/srf.py", "arctan2(-2 * cross, contrast)", "arctan2(-cross, contrast)"),
    ("methods/srf.py", "cross, contrast)) / 2", "cross, contrast))"),
    ("methods/srf.py", "ratio(rms(daughter[:, noise]), height)", "ratio(rms(parent[:, noise]), height)"),
    ("methods/srf.py", "self.slowness * settings.surface_vs", "self.slowness * settings.surface_vs / 2"),
    ("methods/stacking/screening.py", "        lowest(amp),", "        lowest(lqr),"),
    ("methods/stacking/screening.py", "return 1 / (variance + _LEAST", "return (variance + _LEAST"),
    ("methods/stacking/screening.py", "np.where(totals > 0, totals, 1)[:, self.bin]", "1"),
    ("methods/stacking/bootstrap.py", "* (freedom + 1) / freedom", ""),
    ("methods/stacking/bootstrap.py", "np.maximum(variance, 0)", "np.maximum(2 * variance, 0)"),
    ("methods/hk/surface.py", "* [1, 1, -1] / sum", "* [1, 1, 1] / sum"),
    ("methods/hk/surface.py", "mean * [1, 1, -1]", "mean * [1, 1, 1]"),
    (
        "methods/hk/surface.py",
        "1 / (variance + np.median(variance) / 2",
        "(variance + np.median(variance) / 2",
    ),
    ("methods/crust.py", "(ppps - ps) / 2, (ppps + ps) / 2", "(ppps - ps) / 2, (ppps + ps) / 2.1"),
    ("methods/crust.py", "lever = slowness**2 - steep**2", "lever = slowness**2"),
    ("methods/pmp/means.py", "* used / max(used - 1, 1)", ""),
    ("methods/common/migration.py", "side * source_delay)", "side * delay[batch][:, :1] + time[converted])"),
    ("methods/harmonics/patterns.py", "np.exp(-1j * np.outer", "np.exp(1j * np.outer"),
    ("methods/harmonics/patterns.py", "return radial - (patterns", "return radial + (patterns"),
    ("methods/orientation/evidence.py", "2 * back_azimuth - angle", "back_azimuth - angle"),
    (
        "methods/orientation/correction.py",
        "values[batch] - correction.angle",
        "values[batch] + correction.angle",
    ),
    ("methods/directional/crusts.py", "self.back_azimuth + 180", "self.back_azimuth"),
    ("signal/rotations.py", "back_azimuth + 180", "back_azimuth"),
    ("signal/rotations.py", "radial - 2 * p * vs * vertical", "radial - p * vs * vertical"),
    ("signal/rotations.py", "2 * p * vs**2 / vp * radial", "2 * p * vs * radial"),
    ("signal/filters.py", "np.pi * frequency / gauss", "2 * np.pi * frequency / gauss"),
    ("signal/filters.py", "(2 * BUTTERWORTH_CORNERS)", "(4 * BUTTERWORTH_CORNERS)"),
    ("signal/filters.py", "irfft(-1j * np", "irfft(1j * np"),
    ("signal/filters.py", "1e-300) ** -0.5", "1e-300) ** -1"),
    ("signal/deconvolution.py", "np.maximum(power, level * power", "np.maximum(power, level**2 * power"),
    ("signal/statistics.py", "np.sqrt(kept / (count - kept))", "kept / (count - kept)"),
    ("signal/statistics.py", "** (degrees - 1)", "** degrees"),
    ("signal/statistics.py", "1.4826 *", ""),
    ("earth/conversions.py", "s_leg + p_leg, 2 * s_leg", "s_leg + p_leg, 2 * p_leg"),
    ("earth/conversions.py", "stretch = RADIUS / (RADIUS - middle)", "stretch = 1 + 0 * middle"),
    ("earth/conversions.py", 'self._s_leg if parent == "P" else self._p_leg', "self._s_leg"),
    ("earth/conversions.py", 'sign = 1 if parent == "P" else -1', "sign = 1"),
    ("earth/coefficients.py", "root, -1j * root", "root, 1j * root"),
    ("earth/coefficients.py", "(1 - 2 * (vs * p) ** 2)", "(1 - (vs * p) ** 2)"),
    ("earth/dipping.py", "2 * before / (before + after)", "2 * after / (before + after)"),
    ("earth/dipping.py", "(upper - lower) / (upper + lower)", "(lower - upper) / (upper + lower)"),
    ("earth/geometry.py", "np.arctan2(east, north)) % 360", "np.arctan2(north, east)) % 360"),
]


def is_noticed(checkout, name, right, wrong):
    path = checkout / "src/lithoflow" / name
    code = path.read_text()
    assert code.count(right) == 1, f"{name} has changed: {right}"
    files = next(files for start, files in TESTS.items() if name.startswith(start))
    command = [sys.executable, "-m", "pytest", "-x", "-q", "-m", "not long"]
    command += [f"tests/{file}" for file in ("methods/test_closed_forms.py", *files)]
    variables = {"PYTHONPATH": str(checkout / "src"), "LITHOFLOW_TEST_DATA": str(SHARED)}
    path.write_text(code.replace(right, wrong))
    status = subprocess.run(command, cwd=checkout, env=os.environ | variables, capture_output=True).returncode
    path.write_text(code)
    assert status in (0, 1), f"the tests did not run for {name}"
    return status == 1


def main(parts):
    chosen = [error for error in ERRORS if not parts or any(part in error[0] for part in parts)]
    with tempfile.TemporaryDirectory() as folder:
        for name in ("src", "tests"):
            shutil.copytree(ROOT / name, Path(folder, name))
        shutil.copy(ROOT / "pyproject.toml", folder)
        missed = [error for error in chosen if not is_noticed(Path(folder), *error)]
    print(f"{len(chosen) - len(missed)} of {len(chosen)} errors were noticed", *missed, sep="\n")
    return bool(missed)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
