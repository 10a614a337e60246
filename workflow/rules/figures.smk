# Figures for a paper. Only the target `figures` asks for them.


rule station_figures:
    input:
        products=station_products,
        state="work/stations/{station}/state.json",
        settings=settings_file("station_figures", "inversion.enabled", "control.model"),
    output:
        folder=directory("results/figures/{station}"),
    log:
        "logs/stations/{station}/figures.log",
    priority: 3
    group:
        closing_group
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory,
        runtime=minutes,
    params:
        code=code_digest("station_figures"),
        scripts=scripts_folder,
    shell:
        "python {params.scripts:q}/station_figures.py --products {input.products:q} --state {input.state:q}"
        " --settings {input.settings:q} --folder {output.folder:q} 2> {log:q}"


rule network_figures:
    input:
        summary="results/summary.nc",
        surface="results/moho.nc",
        reference=["results/reference.csv"] if PLAN.config.reference else [],
        settings=settings_file("network_figures", "reference"),
    output:
        folder=directory("results/figures/maps"),
    log:
        "logs/figures.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=network_memory,
        runtime=network_minutes,
    params:
        code=code_digest("network_figures"),
        scripts=scripts_folder,
    shell:
        "python {params.scripts:q}/network_figures.py --summary {input.summary:q} --surface {input.surface:q}"
        " --reference {input.reference:q} --settings {input.settings:q} --folder {output.folder:q} 2> {log:q}"
