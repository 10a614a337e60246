# The main run beside its variants, and beside other studies.


rule sensitivity:
    """Whether a station's Moho stays in its interval under the standard variants."""
    input:
        products=products_to_test,
        settings=settings_file("sensitivity", values=sensitivity_values),
    output:
        sensitivity="results/stations/{station}/sensitivity.nc",
    log:
        "logs/stations/{station}/sensitivity.log",
    priority: 3
    group:
        closing_group
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory,
        runtime=minutes,
    params:
        code=code_digest("sensitivity"),
        scripts=scripts_folder,
    shell:
        "python {params.scripts:q}/sensitivity.py --products {input.products:q} --settings {input.settings:q}"
        " --sensitivity {output.sensitivity:q} 2> {log:q}"


rule variants:
    """Also links the products that a variant reuses into its folder."""
    input:
        summary="results/summary.nc",
        variants=expand("results/variants/{variant}/summary.nc", variant=PLAN.variants),
        settings=settings_file("variants", values=link_values),
    output:
        table=report("results/variants.csv", category="Summary"),
    log:
        "logs/variants.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=network_memory,
        runtime=network_minutes,
    params:
        code=code_digest("variants"),
        scripts=scripts_folder,
    shell:
        "python {params.scripts:q}/variants.py --summary {input.summary:q} --variants {input.variants:q}"
        " --settings {input.settings:q} --table {output.table:q} 2> {log:q}"


rule reference:
    """Our depths beside those of other studies."""
    input:
        summary="results/summary.nc",
        settings=settings_file("reference", "reference", "reference_distance", values=reference_values),
    output:
        table=report("results/reference.csv", category="Summary"),
    log:
        "logs/reference.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=network_memory,
        runtime=network_minutes,
    params:
        code=code_digest("reference"),
        scripts=scripts_folder,
    shell:
        "python {params.scripts:q}/reference.py --summary {input.summary:q} --settings {input.settings:q}"
        " --table {output.table:q} 2> {log:q}"
