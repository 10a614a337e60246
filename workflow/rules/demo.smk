# Synthetic stations, and their true values beside the measured ones.


rule demo_data:
    output:
        **{Path(name).stem: f"{DEMO_FOLDER}/{{station}}/{name}" for name in DEMO_FILES},
    log:
        f"{LOGS}/demo.log",
    wildcard_constraints:
        station="|".join(map(re.escape, DEMO_SITES)),
    localrule: True
    conda:
        ENVIRONMENT
    params:
        **calls("stages.demo:generate"),
    shell:
        RUN


rule demo_truth:
    input:
        summary="results/summary.csv",
    output:
        table=report("results/demo.csv", category="Summary"),
    log:
        "logs/demo.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        **calls("stages.demo:compare_with_truth", values=lambda wildcards: {"stations": PLAN.demo_stations()}),
    shell:
        RUN
