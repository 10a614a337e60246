# The HTML report: a job per page.


rule station_page:
    input:
        [f"{STATION}/{name}.nc" for name in STATION_PRODUCTS],
        records=f"{STATION}/records.csv",
        state=f"{WORK}/state.json",
    output:
        report(
            directory("results/report/stations/{station}"),
            patterns=["{figure}.png"],
            category="Stations",
            subcategory="{station}",
        ),
    log:
        f"{LOGS}/report.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=MEMORY,
        runtime=MINUTES,
    params:
        settings=station_settings("report"),
    script:
        "../../scripts/page.py"


rule group_page:
    input:
        [f"{GROUP}/{name}" for name in ("srf.nc", "srf_stack.nc", "records.csv")],
    output:
        report(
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
        settings=general_settings("report"),
    script:
        "../../scripts/page.py"


rule profile_page:
    input:
        [f"{PROFILE}/{name}" for name in ("pmp.nc", "ccp.nc")],
    output:
        report(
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
        settings=general_settings("report"),
    script:
        "../../scripts/page.py"


rule front_page:
    input:
        summary="results/summary.nc",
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
        settings=front_page_settings,
    script:
        "../../scripts/front_page.py"
