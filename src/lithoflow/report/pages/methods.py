"""A section of a page for each method."""

import numpy as np
import xarray as xr

from lithoflow import report
from lithoflow.methods.common.posterior import has_posterior
from lithoflow.products.rounding import with_interval
from lithoflow.products.summary.epochs import epochs_in_words
from lithoflow.report.figures.style import has_data
from lithoflow.report.pages.html import Cell, Page, number

_INVERTED = {
    "moho_depth": ("Moho depth (km)", 1),
    "moho_width": ("Thickness of its gradient (km)", 1),
    "vp": ("Mean Vp below any sediment or ice (km/s)", 2),
    "vp_vs": ("Vp/Vs", 2),
    "poisson_ratio": ("Poisson's ratio", 3),
    "cover_thickness": ("Ice and sediment (km)", 2),
}


def add_arrivals(page: Page, prf: xr.Dataset, crust: xr.Dataset) -> None:
    if prf.sizes["record"]:
        page.section("Arrivals")
        caption = (
            "Radial receiver functions, without moveout. If the depth is right, Ps and PpPs follow red peaks, and PpSs "
            "a blue trough."
        )
        page.figure("arrivals", report.plot_prf_arrivals(prf, crust), caption)


def add_inversion(page: Page, inversion: xr.Dataset) -> None:
    page.section("Inversion")
    page.note(inversion.attrs["note"])
    if not has_posterior(inversion):
        return
    page.text(
        f"From the {inversion.attrs['basis']}. R-hat {inversion['r_hat'].item():.2f}, and an effective sample size of "
        f"{inversion['effective_sample_size'].item():.0f}, after {inversion['models_evaluated'].item():,} models."
    )
    rows = []
    for name, (label, digits) in _INVERTED.items():
        best, lower, upper = (inversion[name + end].item() for end in ("", "_lower", "_upper"))
        texts = with_interval(best, lower, upper, digits)
        cells = [Cell(text, float(text), doubtful=not inversion["resolved"]) for text in texts]
        rows.append([label, *cells])
    page.table(["Quantity", "Best value", "95 % from", "to"], rows)
    page.figure(
        "inversion",
        report.plot_inversion(inversion),
        "Darker blue is more probable. The dashed prior is the Moho without the data. Each dot is one model.",
    )
    caption = "Observed in black, within two standard errors of data and model; predicted in red."
    page.figure("inversion_fit", report.plot_inversion_fit(inversion), caption)
    if has_data(lid := report.plot_lid(inversion)):
        page.figure(
            "lid", lid, "Vs through the upper mantle. Its changes are known far better than its level."
        )


def add_orientation(page: Page, orientation: xr.Dataset) -> None:
    page.section("Orientation")
    caption = (
        "The true azimuth of the horizontals minus the metadata's. A year stands at its events' mean date."
    )
    page.figure("orientation", report.plot_orientation(orientation), caption)
    _epochs(page, orientation)


def _epochs(page: Page, orientation: xr.Dataset) -> None:
    rows = []
    for index, _, since in epochs_in_words(orientation):
        epoch = {name: v.values[index] for name, v in orientation.data_vars.items() if v.dims == ("epoch",)}
        angles = [
            number(epoch[f"{wave}misorientation"], 0, epoch[f"{wave}misorientation_std"])
            for wave in ("p_", "rayleigh_", "")
        ]
        dates = [since or "–", *(str(epoch[name])[:10] for name in ("first_evidence", "last_evidence"))]
        applied = "yes" if epoch["correction"] or epoch["mirror_corrected"] else "no"
        remarks = "; ".join(filter(None, (epoch["remark"], epoch["gain_warning"])))
        rows.append([*dates, epoch["sensor"].split()[0], number(epoch["count"]), *angles, applied, remarks])
    headings = [
        "Epoch, the latest first",
        "First event",
        "Last event",
        "Sensor",
        "Events",
        "By P (°)",
        "By Rayleigh (°)",
        "Misorientation (°)",
        "Applied",
        "Remarks",
    ]
    page.table(headings, rows)
    if not orientation.attrs["applied"]:
        page.note("The correction is turned off: the products use the metadata's azimuths.")


def add_p_sections(page: Page, prf: xr.Dataset, isotropic: xr.Dataset) -> None:
    page.section("P receiver functions")
    page.figure(
        "prf_sections",
        report.plot_prf_sections(prf),
        "Means in 10° sectors, after correcting the orientation.",
    )
    page.figure(
        "harmonics",
        report.plot_harmonics(isotropic),
        "Two lobes point to dipping layers or a tilted axis, four to a horizontal axis. They mean little where the "
        f"unmodelled part is as large. The largest gap in back-azimuth is {isotropic['azimuthal_gap'].item():.0f}°.",
    )
    caption = "The isotropic term by year, with the number of records. A change points to the sensor."
    page.figure("yearly", report.plot_yearly_isotropic(isotropic), caption)


def add_transition_zone(page: Page, stack: xr.Dataset) -> None:
    page.section("Transition zone")
    page.note(stack.attrs["note"])
    page.figure(
        "prf_moveout", report.plot_prf_moveout(stack), "P receiver functions, at the reference slowness."
    )
    name = "transition_zone_thickness"
    if np.isfinite(stack[name]):
        thickness = number(stack[name], 0, np.hypot(stack[f"{name}_std"], stack[f"{name}_model_std"])).text
        page.text(f"The transition zone is {thickness} km thick.")


def add_hk(page: Page, hk: xr.Dataset) -> None:
    page.section("H-κ")
    page.note(hk.attrs["note"])
    page.figure(
        "hk", report.plot_hk(hk), "The cross is the maximum; the red line holds 95 % of the bootstrap maxima."
    )


def add_pmp(page: Page, pmp: xr.Dataset, crust: xr.Dataset) -> None:
    page.section("PmP")
    page.note(pmp.attrs["note"])
    if count := pmp["count"].item():
        depth = number(pmp["mean_moho_depth"], 1, pmp["mean_moho_depth_std"]).text
        verdict = "" if pmp["resolved"] else ", NOT resolved"
        time = number(pmp["mean_t_pmp_reference"], 2, pmp["mean_t_pmp_reference_std"]).text
        page.text(
            f"Station mean (n = {count}){verdict}: Moho at {depth} km; {time} s at the reference slowness."
        )
    page.figure(
        "pmp",
        report.plot_pmp(pmp),
        "The best fits: recorded in black, predicted in red, SsPmp at the triangle.",
    )
    page.section("H-κ and PmP together")
    page.figure("crust", report.plot_crust(crust), "From Ps, its multiples and PmP: 68 % and 95 % regions.")


def add_s_sections(
    page: Page, srf: xr.Dataset, stack: xr.Dataset, isotropic: xr.Dataset | None, control: xr.Dataset | None
) -> None:
    page.section("S receiver functions")
    page.note(stack.attrs["note"])
    for phase in dict.fromkeys(stack["bin_phase"].values):
        page.figure(
            f"sections_{phase}",
            report.plot_srf_sections(stack, phase),
            "Natural time and sign, without moveout. Dashed: IASP91, for the median event depth.",
        )
    if srf.sizes["record"]:
        page.figure("srf_directions", report.plot_srf_directions(stack), "Means of all records and parents.")
        page.figure(
            "srf_stacks",
            report.plot_srf_stacks(stack),
            "Grey is the bootstrap band; it needs three bins or events.",
        )
        page.figure(
            "screening",
            report.plot_screening(srf, stack),
            "Low LQR or AMP should leave the least noise before the conversions.",
        )
        caption = "Strong P coda comes from sources that radiate much P, and little SV."
        if np.isnan(srf["p_radiation"].values).all():
            caption += " With moment tensors, their radiation is shown too."
        page.figure("radiation", report.plot_radiation(srf, stack), caption)
    _add_discontinuities(page, stack, isotropic, control)


def _add_discontinuities(
    page: Page, stack: xr.Dataset, isotropic: xr.Dataset | None, control: xr.Dataset | None
) -> None:
    page.section("Discontinuities")
    page.figure(
        "depth_stacks",
        report.plot_depth_stacks(stack, isotropic),
        "A velocity increase is positive. P has crustal multiples at 3 to 5 times the Moho's depth; S has none.",
    )
    if control is not None:
        page.note(control.attrs["note"])
        caption = "The control is synthetic: the same events, noise and processing, in a known Earth."
        page.figure("control", report.plot_control(stack, control), caption)
    stack = stack.assign(pick_depth_std=np.hypot(stack["pick_depth_std"], stack["pick_depth_model_std"]))
    names = ("kind", "depth", "depth_std", "time", "amplitude", "remark")
    rows: list[list[str | Cell]] = [
        [
            kind.replace("_", " "),
            number(depth, 1, error),
            number(time, 2),
            number(amplitude, 3),
            remark or "detected",
        ]
        for kind, depth, error, time, amplitude, remark in zip(
            *(stack[f"pick_{name}"].values for name in names)
        )
    ]
    page.table(["Kind", "Depth (km)", "Time (s)", "Amplitude, natural sign", "Verdict"], rows)
