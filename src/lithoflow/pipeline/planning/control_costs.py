"""What the synthetic controls will cost, before any job."""

import math

from lithoflow.control.engine import seconds_per_depth
from lithoflow.pipeline.planning.plan import Plan
from lithoflow.services.estimates import duration
from lithoflow.settings.config import StationSettings

LIBRARIES = "work/greens"


def library_description(name: str) -> str:
    return f"{LIBRARIES}/{name}.json"


def depth_seconds(settings: StationSettings) -> float:
    """CPU-seconds for the Green's functions of one source depth."""
    furthest = max((settings.srf.distance_of(phase)[1] for phase in settings.srf.phases), default=0)
    return seconds_per_depth(settings.control.shortest_period / 2, furthest)


def depth_minutes(plan: Plan) -> int:
    """What to ask of a cluster: three times the dearest, as models and machines differ."""
    dearest = max(depth_seconds(plan.settings(name)) for name in plan.configuration.entries)
    return 5 + math.ceil(3 * dearest / 60)


def control_estimate(plan: Plan) -> list[str]:
    """A line for each model."""
    lines = []
    for name in plan.configuration.entries:
        settings = plan.settings(name)
        if (control := settings.control).model:
            seconds_per_depth = depth_seconds(settings)
            count = len(control.depths)
            whom = "for each station" if control.is_inverted else "once for all stations"
            lines.append(
                f"Control in {control.label}: about {duration(seconds_per_depth)} of CPU for each source depth "
                "that is needed and "
                f"not yet in the cache; at most {count} depths, or {duration(count * seconds_per_depth)}, {whom}"
            )
    return list(dict.fromkeys(lines))
