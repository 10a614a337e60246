"""The measured figures of docs/validation.md: `python -m tests.benchmarks.validation`."""

import tempfile
import time
from pathlib import Path

import numpy as np

from lithoflow.earth.models import LayeredModel
from lithoflow.methods.crust import joint_crust
from lithoflow.methods.hk import hk_stack
from lithoflow.methods.pmp import pick_pmp
from lithoflow.methods.prf import p_receiver_functions
from lithoflow.methods.stacking import stack_receiver_functions
from lithoflow.settings import Depth, Hk, Pmp, Prf
from tests.methods.test_crust import BACKGROUND, TRUE_TIME, layers, perturbed, zhu_and_liu
from tests.support import reference, sensors
from tests.support.runs import SHARED
from tests.support.trials import FLAT
from tests.support.windows import CRUST, windows


def detections(stack):
    columns = (stack[f"pick_{name}"].values for name in ("kind", "time", "depth", "depth_std", "amplitude"))
    found = (
        f"{k} {t:.1f} s, {d:.1f} ± {e:.1f} km, {a:.3f}" for k, t, d, e, a in zip(*columns) if np.isfinite(t)
    )
    return f"{stack['count'].sel(criterion='all').sum().item()} records: {'; '.join(found)}"


def orientations():
    for name, orientation in (
        ("BBSR", reference.station("bbsr").orientation),
        ("SA75", reference.sa75_told_north()),
    ):
        print(
            name,
            orientation["count"].values,
            orientation.misorientation.values.round(1) % 360,
            orientation.misorientation_std.values.round(1),
        )
    both = sensors.bbsr_long().orientation
    print(
        "Rayleigh",
        *(
            both[f"rayleigh_{name}"].values.round(1) % 360
            for name in ("count", "misorientation", "misorientation_std")
        ),
    )
    turned = sensors.turned_angles()
    print(
        f"crusts: {turned.holds.sum()} of {len(turned)} intervals hold; median error {turned.error.median():.1f}"
    )
    print(
        "turns over 30 degrees that are corrected:", turned.corrected[turned.turn.abs() > 30].value_counts()
    )
    print(
        "Qaidam, most harm:", max(sensors.qaidam_harm()), "Kaapvaal:", sensors.kaapvaal_with_east_reversed()
    )
    noise = sensors.noise_windows()
    for settings in (Prf(min_onset=None, min_fit=None, min_likeness=None), Prf(min_likeness=None)):
        print(
            f"noise: {p_receiver_functions(noise, settings).sizes['record']} of {noise.sizes['record']} pass"
        )
    print(
        "kept:",
        sensors.share_kept([reference.station("bbsr")]),
        sensors.share_kept(reference.kaapvaal().values()),
    )


def s_waves():
    criteria = ["all", "lowest_lqr", "highest_lqr", "lowest_amp", "highest_amp", "wilson", "random"]
    print("AMP1 (%):", *criteria)
    cases = [("l70", name, changes) for name, changes in reference.VARIATIONS.items()] + [
        ("iasp91", "As in the paper", {})
    ]
    for data, name, changes in cases:
        stack = reference.paper_stack(data, **changes)
        amp1 = " | ".join(
            f"{100 * value:.2f}" for value in stack.amp1.sel(phase="S", criterion=criteria).values
        )
        print(f"| `{data}` | {name} | {amp1} |", detections(stack))
    for name in ("l70", "iasp91"):
        stack = stack_receiver_functions(reference.srf_of(reference.station(name)))
        print(
            name,
            "with defaults,",
            detections(stack),
            stack.amp1.sel(phase="S", criterion=criteria).values.round(4),
        )
    with tempfile.TemporaryDirectory() as folder:
        np.savetxt(path := Path(folder) / "l70.txt", reference.true_l70().rows)
        stack = stack_receiver_functions(
            reference.srf_of(reference.station("l70")), depth=Depth(model=str(path))
        )
        print("l70 in the true model,", detections(stack))
    print("Kaapvaal pooled,", detections(stack_receiver_functions(reference.pooled_kaapvaal())))
    sks = stack_receiver_functions(reference.pooled_kaapvaal(reject_interference=None)).sel(
        phase="SKS", criterion="all"
    )
    trace = sks["stack"].sel(time=slice(-15, -2))
    print(
        f"SKS, not rejected: {sks['count'].item()} records, {trace.min().item():.3f} at {trace.idxmin().item()} s"
    )


def pmp():
    station, model = reference.station("crust52"), str(SHARED / "crust52" / "model.txt")
    for spherical, curvature in ((False, False), (True, False), (True, True)):
        picks = pick_pmp(
            station.windows.pmp,
            Pmp(model=model, spherical=spherical, curvature=curvature),
            station.orientation,
        )
        depths = picks.moho_depth.values[picks.postcritical]
        print(
            f"crust52, {spherical=}, {curvature=}: {len(depths)} picks, median {np.median(depths):.1f} km,",
            end=" ",
        )
        print(f"{picks.mean_t_pmp_reference.item():.2f} s")
    plain = p_receiver_functions(station.windows.p, Prf(whitening=None), station.orientation)
    for name, prf, vp in (
        ("whitened", station.prf, 6.5),
        ("plain", plain, 6.5),
        ("", station.prf, 6.2),
        ("", station.prf, 6.8),
    ):
        hk = hk_stack(prf, Hk(vp=vp))
        crust = joint_crust(hk, picks)
        values = [
            value.item()
            for value in (hk.moho_depth, hk.moho_depth_std, hk.vp_vs, crust.moho_depth, crust.vp, crust.vp_vs)
        ]
        print(
            f"Vp {vp} {name}:",
            "H-κ {:.1f} ± {:.1f} km, {:.3f}; joint {:.1f} km, {:.2f} km/s, {:.3f}".format(*values),
        )
    for search in ("multi_layer", "one_layer"):
        settings, data = FLAT.model_copy(update={"search": search}), (zhu_and_liu(), zhu_and_liu(100, 0.1))
        began = time.process_time()
        clean, noisy = (
            pick_pmp(noisy, settings, model=layers(BACKGROUND)).t_pmp.values - TRUE_TIME for noisy in data
        )
        print(
            f"{search}: error {clean} s; with noise RMS {np.sqrt(np.mean(noisy**2)):.3f} s of {len(noisy)} picks;",
            end=" ",
        )
        print(f"{time.process_time() - began:.2f} CPU-s")
    for mantle_too in (False, True):
        times = np.concatenate(
            [pick_pmp(zhu_and_liu(), FLAT, model=model).t_pmp for model in perturbed(mantle_too)]
        )
        print(f"perturbed, {mantle_too=}: spread {times.std():.3f} s")


def sediment():
    prf = p_receiver_functions(
        windows("P", 40, LayeredModel.from_rows([[2, 2.5, 1.0, 2.0], *CRUST.rows]), noise=0.02)
    )
    print(
        "sediment, 37 km:",
        [round(hk_stack(prf, Hk(sediment=on)).moho_depth.item(), 1) for on in (False, True)],
    )


if __name__ == "__main__":
    for part in (orientations, s_waves, pmp, sediment):
        part()
