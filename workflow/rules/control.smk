# The synthetic control. A library of Green's functions is named after all that it depends on.


checkpoint control_plan:
    """Only the used records tell which source depths are needed."""
    input:
        srf=f"{STATION}/srf.nc",
        inversion=control_crust,
        generated=generated_inputs,
    output:
        plan=f"{WORK}/control.json",
    log:
        f"{LOGS}/control_plan.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        **calls("stages.control:plan", "control", values=lambda wildcards: {"libraries": LIBRARIES}),
    shell:
        RUN


rule greens_functions:
    """They go to the cache, which outlives a rerun; the output says where."""
    output:
        depth=f"{LIBRARIES}/{{library}}/{{source_depth}}km.json",
    log:
        "logs/greens/{library}/{source_depth}km.log",
    wildcard_constraints:
        library="[0-9a-f]{16}",
        source_depth=r"[0-9.]+",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=lambda wildcards, attempt: 1200 * attempt,
        runtime=greens_minutes,
    params:
        **calls("stages.control:greens_functions", values=greens_values),
    shell:
        RUN


rule control:
    input:
        greens=greens_of_station,
        plan=f"{WORK}/control.json",
        windows=f"{WORK}/windows_s.nc",
        srf=f"{STATION}/srf.nc",
        orientation=f"{STATION}/orientation.nc",
        inversions=own_depth_model,
    output:
        stack=product("srf_control", lambda settings: settings.control.model),
        functions=f"{WORK}/control_srf.nc",
    log:
        f"{LOGS}/control.log",
    priority: 3
    group:
        closing_group
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory,
        runtime=minutes,
    params:
        **calls(
            "stages.control:station", "control", "screening", "depth", "picks", "seed", values=library_cache
        ),
    shell:
        RUN


rule group_control:
    input:
        functions=of_group_members(f"{WORK}/control_srf.nc"),
        inversions=depth_models(of_group_members),
        generated=generated_inputs,
    output:
        stack=f"{GROUP}/srf_control.nc",
    log:
        "logs/groups/{name}.control.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=network_memory,
        runtime=network_minutes,
    params:
        **calls("stages.control:group", "screening", "depth", "picks", "seed"),
    shell:
        RUN


rule station_synthetics:
    input:
        greens=greens_of_station,
        plan=f"{WORK}/control.json",
        windows=f"{WORK}/windows_s.nc",
        srf=f"{STATION}/srf.nc",
        orientation=f"{STATION}/orientation.nc",
    output:
        folder=directory(SYNTHETICS),
    log:
        f"{LOGS}/synthetics.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory,
        runtime=minutes,
    params:
        **calls("stages.control:recordings", "control", "seed", values=library_cache),
    shell:
        RUN


rule synthetics:
    """The control's seismograms, as a data set that any program reads."""
    input:
        every_synthetic,
    localrule: True
