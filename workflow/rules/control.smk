# The synthetic control. A library of Green's functions is named after all that it depends on.


checkpoint control_plan:
    """Only the used records tell which source depths are needed."""
    input:
        srf="results/stations/{station}/srf.nc",
        inversion=control_crust,
        generated=generated_inputs,
        settings=settings_file("control_plan", "control", "inversion.enabled", values=library_folder),
    output:
        plan="work/stations/{station}/control.json",
    log:
        "logs/stations/{station}/control_plan.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        code=code_digest("control_plan"),
        scripts=scripts_folder,
    shell:
        "python {params.scripts:q}/control_plan.py --srf {input.srf:q} --inversion {input.inversion:q}"
        " --settings {input.settings:q}"
        " --plan {output.plan:q} 2> {log:q}"


rule greens_functions:
    """They go to the cache, which outlives a rerun; the output says where."""
    input:
        settings=settings_file("greens_functions", "download.cache", values=greens_values),
    output:
        depth="work/greens/{library}/{source_depth}km.json",
    log:
        "logs/greens/{library}/{source_depth}km.log",
    wildcard_constraints:
        library="[0-9a-f]{16}",
        source_depth=r"[0-9.]+",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=greens_memory,
        runtime=greens_minutes,
    params:
        code=code_digest("greens_functions"),
        scripts=scripts_folder,
    shell:
        "python {params.scripts:q}/greens_functions.py --settings {input.settings:q}"
        " --depth {output.depth:q} 2> {log:q}"


rule control:
    input:
        greens=greens_of_station,
        plan="work/stations/{station}/control.json",
        windows="work/stations/{station}/windows_s.nc",
        srf="results/stations/{station}/srf.nc",
        orientation="results/stations/{station}/orientation.nc",
        inversions=depth_model_of_station,
        settings=settings_file(
            "control", "control", "screening", "depth", "picks", "seed", values=library_cache
        ),
    output:
        stack="results/stations/{station}/srf_control.nc",
        control_srf="work/stations/{station}/control_srf.nc",
    log:
        "logs/stations/{station}/control.log",
    priority: 3
    group:
        closing_group
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory,
        runtime=minutes,
    params:
        code=code_digest("control"),
        scripts=scripts_folder,
    shell:
        "python {params.scripts:q}/control.py --plan {input.plan:q} --windows {input.windows:q} --srf {input.srf:q}"
        " --orientation {input.orientation:q} --inversions {input.inversions:q} --settings {input.settings:q}"
        " --stack {output.stack:q} --control-srf {output.control_srf:q} 2> {log:q}"


rule group_control:
    input:
        control_srf=of_group_members("work/stations/{station}/control_srf.nc"),
        inversions=depth_models_of_group,
        generated=generated_inputs,
        settings=settings_file("group_control", "screening", "depth", "picks", "seed", values=group_members),
    output:
        stack="results/groups/{name}/srf_control.nc",
    log:
        "logs/groups/{name}.control.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=network_memory,
        runtime=network_minutes,
    params:
        code=code_digest("group_control"),
        scripts=scripts_folder,
    shell:
        "python {params.scripts:q}/group_control.py --control-srf {input.control_srf:q}"
        " --inversions {input.inversions:q} --settings {input.settings:q}"
        " --stack {output.stack:q} 2> {log:q}"


rule station_synthetics:
    input:
        greens=greens_of_station,
        plan="work/stations/{station}/control.json",
        windows="work/stations/{station}/windows_s.nc",
        srf="results/stations/{station}/srf.nc",
        orientation="results/stations/{station}/orientation.nc",
        settings=settings_file("station_synthetics", "control", "seed", values=library_cache),
    output:
        folder=directory("results/synthetics/{station}"),
    log:
        "logs/stations/{station}/synthetics.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory,
        runtime=minutes,
    params:
        code=code_digest("station_synthetics"),
        scripts=scripts_folder,
    shell:
        "python {params.scripts:q}/station_synthetics.py --plan {input.plan:q} --windows {input.windows:q}"
        " --srf {input.srf:q} --orientation {input.orientation:q} --settings {input.settings:q}"
        " --folder {output.folder:q} 2> {log:q}"
