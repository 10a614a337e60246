# Synthetic stations, and their true values beside the measured ones.


rule demo_data:
    input:
        settings=settings_file("demo_data"),
    output:
        waveforms="demo/{station}/waveforms.mseed",
        stations="demo/{station}/stations.xml",
        events="demo/{station}/events.txt",
        model="demo/{station}/model.txt",
    log:
        "logs/stations/{station}/demo.log",
    wildcard_constraints:
        station="|".join(map(re.escape, DEMO_SITES)),
    localrule: True
    conda:
        ENVIRONMENT
    params:
        code=code_digest("demo_data"),
        scripts=scripts_folder,
    shell:
        "python {params.scripts:q}/demo_data.py --settings {input.settings:q}"
        " --waveforms {output.waveforms:q} --stations {output.stations:q} --events {output.events:q}"
        " --model {output.model:q} 2> {log:q}"


rule demo_truth:
    input:
        summary="results/summary.csv",
        orientations=expand("results/stations/{station}/orientation.nc", station=PLAN.demo_stations()),
        pmp=expand("results/stations/{station}/pmp.nc", station=PLAN.demo_stations()),
        settings=settings_file("demo_truth", values=demo_values),
    output:
        table=report("results/demo.csv", category="Summary"),
    log:
        "logs/demo.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        code=code_digest("demo_truth"),
        scripts=scripts_folder,
    shell:
        "python {params.scripts:q}/demo_truth.py --summary {input.summary:q} --orientations {input.orientations:q}"
        " --pmp {input.pmp:q} --settings {input.settings:q}"
        " --table {output.table:q} 2> {log:q}"
