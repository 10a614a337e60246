# S receiver functions, and the stacks in depth.


rule deconvolve_s:
    """The inversion reads these, and `srf` may need the inversion's model."""
    input:
        windows="work/stations/{station}/windows_s.nc",
        orientation="results/stations/{station}/orientation.nc",
        settings=settings_file("deconvolve_s", "srf"),
    output:
        srf_in_time="work/stations/{station}/srf_in_time.nc",
    log:
        "logs/stations/{station}/deconvolve_s.log",
    priority: 3
    group:
        "station"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory,
        runtime=minutes,
    params:
        code=code_digest("deconvolve_s"),
        scripts=scripts_folder,
    shell:
        "python {params.scripts:q}/deconvolve_s.py --windows {input.windows:q} --orientation {input.orientation:q}"
        " --settings {input.settings:q}"
        " --srf-in-time {output.srf_in_time:q} 2> {log:q}"


rule srf:
    input:
        srf_in_time="work/stations/{station}/srf_in_time.nc",
        candidates="work/stations/{station}/acquire.csv",
        inversions=depth_model_of_station,
        settings=settings_file("srf", "depth"),
    output:
        srf="results/stations/{station}/srf.nc",
        records="results/stations/{station}/records.csv",
    log:
        "logs/stations/{station}/srf.log",
    priority: 3
    group:
        "station"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory,
        runtime=minutes,
    params:
        code=code_digest("srf"),
        scripts=scripts_folder,
    shell:
        "python {params.scripts:q}/srf.py --srf-in-time {input.srf_in_time:q} --candidates {input.candidates:q}"
        " --inversions {input.inversions:q} --settings {input.settings:q}"
        " --srf {output.srf:q} --records {output.records:q} 2> {log:q}"


rule stack:
    input:
        srf="results/stations/{station}/srf.nc",
        prf="results/stations/{station}/prf.nc",
        isotropic="results/stations/{station}/isotropic.nc",
        inversions=depth_model_of_station,
        control=control_of_station,
        settings=settings_file("stack", "screening", "depth", "picks", "control.model", "seed"),
    output:
        stack="results/stations/{station}/srf_stack.nc",
        p_stack="results/stations/{station}/prf_stack.nc",
        quality="results/stations/{station}/srf_quality.csv",
        picks="results/stations/{station}/discontinuities.csv",
    log:
        "logs/stations/{station}/stack.log",
    priority: 3
    group:
        closing_group
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory,
        runtime=minutes,
    params:
        code=code_digest("stack"),
        scripts=scripts_folder,
    shell:
        "python {params.scripts:q}/stack.py --srf {input.srf:q} --prf {input.prf:q} --isotropic {input.isotropic:q}"
        " --inversions {input.inversions:q} --control {input.control:q} --settings {input.settings:q}"
        " --stack {output.stack:q} --p-stack {output.p_stack:q} --quality {output.quality:q}"
        " --picks {output.picks:q} 2> {log:q}"
