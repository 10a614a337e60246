# What a job asks of a cluster: memory in MB and time in minutes. Both grow with each attempt.

from lithoflow.pipeline.planning.control_costs import depth_minutes


@per_job
def closing_group(wildcards):
    """A cluster's job cannot wait halfway for the Green's functions, so what follows them is a second one."""
    return "after_control" if PLAN.settings(wildcards.station).control.model else "station"


@per_job
def memory(wildcards, attempt):
    base = 700 if plan_of(wildcards).grid_factor(wildcards.station) == 1 else 1000
    return attempt * int(base + plan_of(wildcards).working_megabytes(wildcards.station))


@per_job
def minutes(wildcards, attempt):
    return attempt * int(
        (3 + plan_of(wildcards).megabytes(wildcards.station) / 50)
        * plan_of(wildcards).grid_factor(wildcards.station)
    )


@per_job
def inversion_minutes(wildcards, attempt):
    settings = plan_of(wildcards).settings(wildcards.station).inversion
    sampling = settings.effort * (4 if settings.dispersion else 2)
    return attempt * int(4 * plan_of(wildcards).grid_factor(wildcards.station) + sampling)


def network_memory(wildcards, input, attempt):
    return attempt * (1500 + 5 * len(input))


def network_minutes(wildcards, input, attempt):
    return attempt * (10 + len(input) // 50)


def greens_memory(wildcards, attempt):
    return attempt * 1200


def greens_minutes(wildcards, attempt):
    return attempt * depth_minutes(PLAN)
