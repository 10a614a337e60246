# Products that span stations.


rule summary:
    input:
        states=of_all_stations(f"{WORK}/state.json"),
        inventories=of_all_stations(f"{STATION}/stations_corrected.xml"),
        stacks=of_all_stations(f"{STATION}/srf_stack.nc"),
        crusts=of_all_stations(f"{STATION}/crust.nc"),
        search=search_result,
    output:
        table=report("results/summary.csv", category="Summary"),
        findings=report("results/findings.csv", category="Summary"),
        dataset="results/summary.nc",
        features="results/summary.geojson",
        inventory="results/stations_corrected.xml",
        methods=report("results/methods.md", category="Summary"),
    log:
        "logs/summary.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=network_memory,
        runtime=network_minutes,
    params:
        settings=summary_settings,
    script:
        "../../scripts/summary.py"


rule group_stack:
    input:
        srf=of_group_members(f"{STATION}/srf.nc"),
        records=of_group_members(f"{STATION}/records.csv"),
        generated=generated_inputs,
    output:
        srf=f"{GROUP}/srf.nc",
        records=f"{GROUP}/records.csv",
        stack=f"{GROUP}/srf_stack.nc",
        quality=f"{GROUP}/srf_quality.csv",
        picks=f"{GROUP}/discontinuities.csv",
    log:
        "logs/groups/{name}.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=network_memory,
        runtime=network_minutes,
    params:
        settings=general_settings("stack"),
    script:
        "../../scripts/stack.py"


rule profile_pmp:
    input:
        of_all_stations(f"{STATION}/pmp.nc"),
    output:
        f"{PROFILE}/pmp.nc",
    log:
        "logs/profiles/{name}/pmp.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=network_memory,
        runtime=network_minutes,
    params:
        settings=profile_settings("tables"),
    script:
        "../../scripts/profile_pmp.py"


rule profile_ccp:
    input:
        prf=of_all_stations(f"{STATION}/prf.nc"),
        srf=of_all_stations(f"{STATION}/srf.nc"),
        generated=generated_inputs,
    output:
        f"{PROFILE}/ccp.nc",
    log:
        "logs/profiles/{name}/ccp.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=network_memory,
        runtime=network_minutes,
    params:
        settings=profile_settings("ccp"),
    script:
        "../../scripts/ccp.py"


rule volume_ccp:
    input:
        prf=of_all_stations(f"{STATION}/prf.nc"),
        srf=of_all_stations(f"{STATION}/srf.nc"),
        generated=generated_inputs,
    output:
        "results/ccp.nc",
    log:
        "logs/ccp.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=network_memory,
        runtime=network_minutes,
    params:
        settings=general_settings("ccp"),
    script:
        "../../scripts/ccp.py"
