# The HTML report: a job per page.


rule station_page:
    input:
        products=own_products,
        records=f"{STATION}/records.csv",
        state=f"{WORK}/state.json",
    output:
        folder=report(
            directory("results/report/stations/{station}"),
            patterns=["{figure}.png"],
            category="Stations",
            subcategory="{station}",
        ),
    log:
        f"{LOGS}/report.log",
    priority: 3
    group:
        closing_group
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory,
        runtime=minutes,
    params:
        **calls("stages.pages:station", "report"),
    shell:
        RUN


rule group_page:
    input:
        products=[f"{GROUP}/{name}" for name in ("srf.nc", "srf_stack.nc", "records.csv")],
        control=control_of_group,
    output:
        folder=report(
            directory("results/report/groups/{name}"),
            patterns=["{figure}.png"],
            category="Groups",
            subcategory="{name}",
        ),
    log:
        "logs/groups/{name}.report.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=network_memory,
        runtime=network_minutes,
    params:
        **calls("stages.pages:group", "report"),
    shell:
        RUN


rule profile_page:
    input:
        products=[f"{PROFILE}/{name}" for name in ("pmp.nc", "ccp.nc")],
        stations=of_all_stations(f"{STATION}/pmp.nc"),
        surface="results/moho.nc",
    output:
        folder=report(
            directory("results/report/profiles/{name}"),
            patterns=["{figure}.png"],
            category="Profiles",
            subcategory="{name}",
        ),
    log:
        "logs/profiles/{name}/report.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=network_memory,
        runtime=network_minutes,
    params:
        **calls("stages.pages:profile", "report"),
    shell:
        RUN


rule front_page:
    input:
        summary="results/summary.nc",
        isotropic="results/isotropic.nc",
        surface="results/moho.nc",
        sections="results/sections",
        findings="results/findings.csv",
        methods="results/methods.md",
        demo=["results/demo.csv"] if PLAN.demo_stations() else [],
        stations=station_pages,
        groups=expand("results/report/groups/{name}", name=PLAN.config.groups),
        profiles=expand("results/report/profiles/{name}", name=PLAN.config.profiles),
    output:
        page="results/report/index.html",
        maps=report(directory("results/report/maps"), patterns=["{figure}.png"], category="Maps"),
    log:
        "logs/report.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=network_memory,
        runtime=network_minutes,
    params:
        **calls("stages.pages:front", "report", values=map_values),
    shell:
        RUN
