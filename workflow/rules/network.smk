# Products that span stations.


rule summary:
    input:
        states=of_all_stations(f"{WORK}/state.json"),
        inventories=of_all_stations(f"{STATION}/stations_corrected.xml"),
        products=all_products,
        search=search_result,
    output:
        table=report("results/summary.csv", category="Summary"),
        findings=report("results/findings.csv", category="Summary"),
        dataset="results/summary.nc",
        surface="results/moho.nc",
        isotropic="results/isotropic.nc",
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
        **calls(
            "stages.network:summarise",
            "network",
            "seed",
            values=lambda wildcards: {
                "patterns": PLAN.configuration.patterns,
                "unread": PLAN.unread_files(),
                "datum": PLAN.config.depth.datum,
            },
        ),
    shell:
        RUN


rule sections:
    input:
        surface="results/moho.nc",
        prf=of_all_stations(f"{STATION}/prf.nc"),
        inversions=depth_models(of_all_stations),
        generated=generated_inputs,
    output:
        folder=directory("results/sections"),
    log:
        "logs/sections.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=network_memory,
        runtime=network_minutes,
    params:
        **calls("stages.network:sections", "ccp", "depth", "seed", values=all_profiles),
    shell:
        RUN


rule group_stack:
    input:
        srf=of_group_members(f"{STATION}/srf.nc"),
        isotropic=of_group_members(f"{STATION}/isotropic.nc"),
        inversions=depth_models(of_group_members),
        control=control_of_group,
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
        **calls("stages.network:stack_group", "screening", "depth", "picks", "seed"),
    shell:
        RUN


rule profile_pmp:
    input:
        stations=of_all_stations(f"{STATION}/pmp.nc"),
    output:
        pmp=f"{PROFILE}/pmp.nc",
    log:
        "logs/profiles/{name}/pmp.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=network_memory,
        runtime=network_minutes,
    params:
        **calls("methods.profiles:pmp_profile", values=profile_values),
    shell:
        RUN


rule profile_ccp:
    input:
        prf=of_all_stations(f"{STATION}/prf.nc"),
        srf=of_all_stations(f"{STATION}/srf.nc"),
        inversions=depth_models(of_all_stations),
        generated=generated_inputs,
    output:
        ccp=f"{PROFILE}/ccp.nc",
    log:
        "logs/profiles/{name}/ccp.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=network_memory,
        runtime=network_minutes,
    params:
        **calls("methods.ccp:ccp_profile", "ccp", "depth", "seed", values=profile_values),
    shell:
        RUN


rule volume_ccp:
    input:
        prf=of_all_stations(f"{STATION}/prf.nc"),
        srf=of_all_stations(f"{STATION}/srf.nc"),
        inversions=depth_models(of_all_stations),
        generated=generated_inputs,
    output:
        ccp="results/ccp.nc",
    log:
        "logs/ccp.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=network_memory,
        runtime=network_minutes,
    params:
        **calls("methods.ccp:ccp_volume", "ccp", "depth", "seed"),
    shell:
        RUN
