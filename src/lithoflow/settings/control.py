"""The control: settings, variables and findings."""

import os
from typing import Annotated, Literal

from pydantic import Field

from lithoflow.settings.base import Section, Unique, setting
from lithoflow.settings.declaration import Declaration
from lithoflow.settings.s_waves import INVERTED

SourceDepth = Annotated[float, Field(ge=1, le=700, multiple_of=0.5)]


class Control(Section):
    """Full-waveform synthetics of the station's own earthquakes, processed like its S records."""

    model: str | None = setting(
        None,
        "The control's Earth; null turns it off. `iasp91`, `ak135`, `prem`, a model file, or `inverted` for the "
        "station's own crust.",
    )
    mantle: Literal["iasp91", "ak135", "prem"] = setting(
        "iasp91", "The named model that continues a crust, or a file that ends above the core."
    )
    depths: Annotated[tuple[SourceDepth, ...], Unique] = setting(
        (10.0, 18.0, 30.0, 50.0, 100.0, 160.0, 250.0, 400.0, 550.0, 630.0),
        "Source depths (km); each event takes the nearest.",
        min_length=1,
        max_length=100,
    )
    shortest_period: float = setting(
        2.0, "Shortest period (s) of the synthetics. Halving it takes four times as long.", ge=1, le=20
    )

    @property
    def is_inverted(self) -> bool:
        return (self.model or "").lower() == INVERTED

    @property
    def label(self) -> str:
        return (
            f"the inverted crust over {self.mantle}"
            if self.is_inverted
            else os.path.basename(self.model or "")
        )

    def input_files(self) -> list[str]:
        return [self.model] if self.model and not self.is_inverted else []


DECLARATION = Declaration(
    topic="the control",
    variables={
        "degree": {"source_distance": "distance at which the event was simulated"},
        "km": {"source_depth": "depth at which the event was simulated"},
        "1": {
            "mechanism": "origin of the moment tensor: catalogue or seeded",
            "pick_detected": "whether the discontinuity was detected",
            "pick_remark": "why nothing was detected",
        },
    },
    findings={
        "explained_by_control": (
            "The control explains a boundary",
            "caution",
            "the {boundary} at {depth:.0f} km is explained by the control, in {model}",
            "If that model has no such boundary, these events and this processing make the peak.",
        ),
        "also_in_control": (
            "The control has this boundary too",
            "note",
            "the {boundary} at {depth:.0f} km is explained by the control, in {model}",
            "None: the model has this boundary too.",
        ),
        "not_in_control": (
            "The control does not show this boundary",
            "note",
            "the control, in {model}, does not show the {boundary} at {depth:.0f} km",
            "None: neither that model nor its P coda makes this peak. Scattering is not tested.",
        ),
        "control_too_thin": (
            "The control has too few records",
            "caution",
            "too few of the control's records pass the checks to test the {boundary} at {depth:.0f} km",
            "Add S events.",
        ),
        "control_seeded": (
            "The control has random mechanisms",
            "note",
            "{count} of the control's {total} records have a random mechanism, since their events have no moment "
            "tensor",
            "Give `source.moment_tensors`: the P coda depends on the mechanism.",
        ),
        "control_without_crust": (
            "The control lacks the station's crust",
            "caution",
            "the inversion gave no crust, so the control has IASP91's",
            "See the findings of the inversion.",
        ),
    },
)
