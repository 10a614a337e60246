# From services and files to windows. Only these local rules use the network.


checkpoint find_stations:
    """Ask the data centres which stations match the patterns."""
    output:
        stations="work/stations.json",
    log:
        "logs/find_stations.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        **calls(
            "stages.downloads:find_stations",
            values=lambda wildcards: PLAN.search_values(),
            options=download_options,
        ),
    shell:
        RUN


rule download_station:
    """The cache is not an output: Snakemake would delete it before a rerun."""
    input:
        generated=generated_inputs,
    output:
        receipt=f"{WORK}/download.json",
    log:
        f"{LOGS}/download.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        **calls(
            "stages.downloads:download_station",
            values=lambda wildcards: PLAN.download_values(wildcards.station),
            options=download_options,
        ),
    shell:
        RUN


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
        rayleigh=f"{WORK}/windows_rayleigh.nc",
        records=f"{WORK}/acquire.csv",
        state=f"{WORK}/state.json",
        spans=f"{WORK}/spans.json",
        inventory=f"{WORK}/stations.xml",
    log:
        f"{LOGS}/acquire.log",
    priority: 1
    group:
        "station"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory,
        runtime=minutes,
    params:
        **calls(
            "stages.acquisition:cut_windows", values=lambda wildcards: PLAN.acquire_values(wildcards.station)
        ),
    shell:
        RUN
