"""The Moho at every shared station, through the workflow and with default settings: part of `make validation`.

Usage: python -m tests.benchmarks.crust [FOLDER]. A given folder keeps the results.
"""

import json
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from lithoflow.earth.models import LayeredModel
from lithoflow.products.netcdf import open_product
from tests.support import real_stations, reference
from tests.support.runs import SHARED, local_source, snakemake

_ANSWER = ["moho_depth", "moho_lower", "moho_upper", "moho_resolved"]


def of_many_settings():
    for folder in real_stations.FOLDERS:
        config = real_stations.configuration(folder)
        source = {key: str(SHARED / "stations" / folder / path) for key, path in config["source"].items()}
        for name in config["stations"]:
            yield {"id": name, "source": source}


def stations():
    synthetics = sorted(
        [
            *SHARED.glob("crusts/BT.*"),
            *SHARED.glob("directional/BT.*"),
            *SHARED.glob("dip_above/BT.*"),
            *SHARED.glob("sea_and_slab/BT.*"),
        ]
    )
    listed = [{"id": path.name, "source": local_source(path)} for path in synthetics]
    finished = {"receiver_functions": str(SHARED / "snu/rf")}
    return [
        *of_many_settings(),
        *listed,
        {"id": "BY.*", "source": {"waveforms": str(SHARED / "bayan_obo/data")}, "prf": {"min_magnitude": 5}},
        {"id": "SY.L70", "source": local_source(SHARED / "l70")},
        {"id": "SY.IASP", "source": local_source(SHARED / "iasp91")},
        *(
            {"id": name, "source": {"waveforms": str(SHARED / "sichuan/data")}}
            for name in ("CQ.ROC", "SC.MGU")
        ),
        {"id": "X3.*", "source": {"waveforms": str(SHARED / "ordos/data")}},
        {"id": "SY.C52", "source": local_source(SHARED / "crust52")},
        {"id": "XA.*", "source": {"waveforms": str(SHARED / "kaapvaal")}},
        {"id": "QB.*", "source": {"waveforms": str(SHARED / "qaidam/sac")}},
        {"id": "XX.SNU", "source": finished},
        {"id": "KS.SNU", "source": finished, "inversion": {"dispersion": str(SHARED / "snu/dispersion.dsp")}},
    ]


def isotropic_scores(isotropic, station):
    """For each Gaussian: the amplitude over the truth's, and the share of the truth inside the 95 % band."""
    truth = json.loads((SHARED / "crusts" / station / "truth.json").read_text())[
        "isotropic_radial_from_-5_to_30_s"
    ]
    scores = []
    for gauss, true in truth.items():
        measured, true = isotropic.sel(gauss=float(gauss), term="a", time=slice(-5.01, 30.01)), np.array(true)
        ours, error = measured.harmonic.values, measured.harmonic_std.values
        scores.append((ours @ true / (true @ true), np.mean(np.abs(ours - true) <= 1.96 * error)))
    return scores


def snu_misfit(inversion):
    """RMS difference of Vs (km/s) from the tutorial's model, over the top 60 km."""
    published = LayeredModel.from_rows(np.loadtxt(SHARED / "snu/published.mod", skiprows=12)[:, :4])
    ours = inversion.vs_quantile.sel(quantile=0.5, depth=slice(0.1, 60))
    return float(np.sqrt(np.mean((ours - published.vs[published.layer_at(ours.depth.values)]) ** 2)))


def synthetic(summary, folder):
    truth = pd.read_csv(SHARED / "crusts/truth.csv", index_col="station")
    rows = summary.loc[truth.index]
    # A doubled or stepped Moho has two right depths.
    is_other = abs(rows.moho_depth - truth.other_moho_depth) < abs(rows.moho_depth - truth.moho_depth)
    depth = truth.other_moho_depth.where(is_other, truth.moho_depth)
    off, hk_off = (
        (abs(rows[name] - truth.moho_depth) > 4) & ~(abs(rows[name] - truth.other_moho_depth) <= 4)
        for name in ("moho_depth", "hk_moho_depth")
    )
    table = pd.DataFrame(
        {
            "interval holds": (rows.moho_lower <= depth) & (depth <= rows.moho_upper),
            "resolved, within 4 km": rows.moho_resolved & ~off,
            "resolved, further off": rows.moho_resolved & off,
            "H-κ within 4 km": rows.hk_resolved & ~hk_off,
            "H-κ further off": rows.hk_resolved & hk_off,
        }
    )
    print(table.groupby(truth.kind, sort=False).sum().to_string(), table.sum().to_string(), sep="\n")
    resolved = rows[rows.moho_resolved]
    print(
        f"resolved: median error {abs(resolved.moho_depth - depth).median():.1f} km, "
        f"median interval {(resolved.moho_upper - resolved.moho_lower).median():.1f} km"
    )
    print(rows[_ANSWER].assign(truth=depth, kind=truth.kind).round(1).to_string())
    scores = np.array(
        [isotropic_scores(open_product(folder / name / "isotropic.nc"), name) for name in truth.index]
    )
    print(
        "isotropic RRF: median amplitude",
        np.median(scores[..., 0], axis=0),
        "band holds",
        scores[..., 1].mean(axis=0),
    )


def not_flat(summary):
    """Every station with a dip, a fast axis or a second Moho, beside the truth where there is one."""
    truths = {path.parent.name: json.loads(path.read_text()) for path in SHARED.glob("[cd]*/BT.*/truth.json")}
    for name, row in summary.iterrows():
        truth, found = truths.get(name, {"class": "real"}), []
        if row.dip_resolved:
            found.append(f"dip {row.moho_dip:.1f} ({row.moho_dip_lower:.1f} to {row.moho_dip_upper:.1f})")
            found.append(
                f"towards {row.moho_dip_direction:.0f}; Moho {row.moho_depth:.1f}, H-κ {row.hk_moho_depth:.1f}"
            )
        if row.anisotropy_resolved:
            found.append(f"fast axis {row.fast_axis:.0f}, split time {row.split_time:.2f}")
        if np.isfinite(row.other_moho_depth):
            found.append(f"{row.other_moho_kind} {row.moho_depth:.1f} and {row.other_moho_depth:.1f}")
        if found or truth["class"] in ("dip", "aniso", "step", "doublet"):
            known = {
                key: np.round(truth[key], 1).tolist()
                for key in ("dips", "strike", "trend", "moho_depths")
                if key in truth
            }
            print(name, truth["class"], *found, known)


def real(summary, folder):
    published = pd.read_csv(SHARED / "stations/published.csv").groupby("station").moho_depth.median()
    names = [station["id"] for station in of_many_settings()]
    print(summary.loc[names, _ANSWER].assign(published=published).round(1).to_string())
    published = reference.kaapvaal_published()
    resolved = summary[summary.index.str.startswith("XA.") & summary.moho_resolved]
    difference = (resolved.moho_depth - published).dropna()
    print(f"Kaapvaal: {len(resolved)} resolved; median difference {difference.median():.1f} km; over 5 km:")
    print(difference[abs(difference) > 5].round(1).to_dict())
    print(
        summary.loc[summary.index.str.startswith("XA."), _ANSWER]
        .assign(published=published)
        .round(1)
        .to_string()
    )
    columns = [*_ANSWER, "vp", "vp_vs", "cover_thickness", "hk_resolved"]
    others = summary[~summary.index.str.startswith(("XA.", "BT."))]
    print(others[[*columns, "pmp_moho_depth", "pmp_moho_depth_std", "pmp_resolved"]].round(2).to_string())
    print(
        f"SNU with dispersion: Vs is off by {snu_misfit(open_product(folder / 'KS.SNU/inversion.nc')):.2f} km/s"
    )


def with_neighbours(summary):
    published = reference.kaapvaal_published()
    for network in ("BY", "XA", "QB", "X3"):
        network_rows = summary[summary.index.str.startswith(network)]
        depths = network_rows.network_moho_depth[network_rows.network_moho_resolved]
        difference = (depths - published).dropna()
        print(
            f"{network} with neighbours: {len(depths)} of {len(network_rows)}, {depths.min():.1f} to "
            f"{depths.max():.1f} km;",
            f"median difference {difference.median():.1f}; over 5 km:",
            difference[abs(difference) > 5].round(1).to_dict(),
        )


def s_waves_and_pmp(summary, folder):
    lids = summary[summary.lid_probability.notna()]
    print(lids[[*_ANSWER, "moho_basis", *lids.filter(like="lid_")]].round(3).to_string())
    for name in ("CQ.ROC", "SC.MGU"):
        amp1 = open_product(folder / name / "srf_stack.nc").amp1.sel(phase="S")
        for measure in ("lqr", "amp"):
            contrast = amp1.sel(criterion=f"highest_{measure}") / amp1.sel(criterion=f"lowest_{measure}")
            print(
                f"{name}: AMP1 of the highest quarter by {measure} is {contrast.item():.1f} times the lowest's"
            )
    published = pd.read_csv(SHARED / "ordos/published.csv")
    authors = published[published.source.str.startswith("authors")].groupby("station").moho_depth.mean()
    ordos = summary[summary.index.str.startswith("X3.")].assign(authors=authors)
    print(ordos[[*_ANSWER, "authors"]].round(1).to_string())
    kaapvaal = summary[summary.index.str.startswith("XA.")]
    print(f"Kaapvaal: PmP is a datum at {kaapvaal.moho_basis.str.contains('PmP').sum()} stations")


def main(folder):
    snakemake(folder, {"stations": stations(), "report": {"enabled": False}}, timeout=7200)
    summary = pd.read_csv(folder / "results/summary.csv", index_col="station")
    synthetic(summary, folder / "results/stations")
    not_flat(summary)
    s_waves_and_pmp(summary, folder / "results/stations")
    real(summary, folder / "results/stations")
    with_neighbours(summary)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(sys.argv[1] if sys.argv[1:] else scratch).resolve())
