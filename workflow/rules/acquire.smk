# From services and files to windows. Only these local rules use the network.


checkpoint find_stations:
    """Ask the data centres which stations match the patterns."""
    output:
        "work/stations.json",
    log:
        "logs/find_stations.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        settings=search_settings,
        options=PLAN.config.download,
    script:
        "../../scripts/find_stations.py"


rule download_station:
    """The cache is not an output: Snakemake would delete it before a rerun."""
    input:
        generated_inputs,
    output:
        f"{WORK}/download.json",
    log:
        f"{LOGS}/download.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        settings=station_settings("download"),
        options=download_options,
    script:
        "../../scripts/download.py"


rule download:
    """Fetch everything, after which the rest runs offline."""
    input:
        all_receipts,
    localrule: True


rule acquire:
    input:
        generated=generated_inputs,
        receipt=receipt,
    output:
        p=f"{WORK}/windows_p.nc",
        s=f"{WORK}/windows_s.nc",
        pmp=f"{WORK}/windows_pmp.nc",
        records=f"{WORK}/acquire.csv",
        state=f"{WORK}/state.json",
        spans=f"{WORK}/spans.json",
        inventory=f"{WORK}/stations.xml",
    log:
        f"{LOGS}/acquire.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=MEMORY,
        runtime=MINUTES,
    params:
        settings=station_settings("acquire"),
    script:
        "../../scripts/acquire.py"
