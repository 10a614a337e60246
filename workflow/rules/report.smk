# The HTML report: a job per page.


rule station_page:
    input:
        products=station_products,
        records="work/stations/{station}/records.csv",
        state="work/stations/{station}/state.json",
        settings=settings_file("station_page", "report", "inversion.enabled", "control.model"),
    output:
        folder=report(
            directory("results/report/stations/{station}"),
            patterns=["{figure}.png"],
            category="Stations",
            subcategory="{station}",
        ),
    log:
        "logs/stations/{station}/report.log",
    priority: 3
    group:
        closing_group
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory,
        runtime=minutes,
    params:
        code=code_digest("station_page"),
        scripts=scripts_folder,
    shell:
        "python {params.scripts:q}/station_page.py --products {input.products:q} --records {input.records:q}"
        " --state {input.state:q} --settings {input.settings:q}"
        " --folder {output.folder:q} 2> {log:q}"


rule group_page:
    input:
        srf="results/groups/{name}/srf.nc",
        stack="results/groups/{name}/srf_stack.nc",
        records="results/groups/{name}/records.csv",
        control=control_of_group,
        settings=settings_file("group_page", "report"),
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
        code=code_digest("group_page"),
        scripts=scripts_folder,
    shell:
        "python {params.scripts:q}/group_page.py --srf {input.srf:q} --stack {input.stack:q}"
        " --records {input.records:q} --control {input.control:q} --settings {input.settings:q}"
        " --folder {output.folder:q} 2> {log:q}"


rule profile_page:
    input:
        pmp="results/profiles/{name}/pmp.nc",
        ccp="results/profiles/{name}/ccp.nc",
        stations=of_all_stations("results/stations/{station}/pmp.nc"),
        surface="results/moho.nc",
        settings=settings_file("profile_page", "report"),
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
        code=code_digest("profile_page"),
        scripts=scripts_folder,
    shell:
        "python {params.scripts:q}/profile_page.py --pmp {input.pmp:q} --ccp {input.ccp:q}"
        " --stations {input.stations:q} --surface {input.surface:q} --settings {input.settings:q}"
        " --folder {output.folder:q} 2> {log:q}"


rule front_page:
    input:
        summary="results/summary.nc",
        isotropic="results/isotropic.nc",
        surface="results/moho.nc",
        sections="results/sections",
        findings="results/findings.csv",
        methods="results/methods.md",
        files="results/files.csv",
        demo=["results/demo.csv"] if PLAN.demo_stations() else [],
        reference=["results/reference.csv"] if PLAN.config.reference else [],
        variants=["results/report/variants"] if PLAN.variants else [],
        stations=station_pages,
        groups=expand("results/report/groups/{name}", name=PLAN.config.groups),
        profiles=expand("results/report/profiles/{name}", name=PLAN.config.profiles),
        settings=settings_file(
            "front_page", "report", "profiles", "depth.datum", "exclude", values=linked_pages
        ),
    output:
        page="results/report/index.html",
        glossary="results/report/glossary.html",
        review="results/report/review.html",
        compare="results/report/compare.html",
        maps=report(directory("results/report/maps"), patterns=["{figure}.png"], category="Maps"),
    log:
        "logs/report.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=network_memory,
        runtime=network_minutes,
    params:
        code=code_digest("front_page"),
        scripts=scripts_folder,
    shell:
        "python {params.scripts:q}/front_page.py --summary {input.summary:q} --isotropic {input.isotropic:q}"
        " --surface {input.surface:q} --sections {input.sections:q} --findings {input.findings:q}"
        " --methods {input.methods:q} --files {input.files:q} --demo {input.demo:q} --stations {input.stations:q}"
        " --reference {input.reference:q} --variants {input.variants:q} --groups {input.groups:q} --settings {input.settings:q}"
        " --page {output.page:q} --review {output.review:q} --compare {output.compare:q}"
        " --glossary {output.glossary:q} --maps {output.maps:q} 2> {log:q}"


rule variants_page:
    """Each variant beside the main run."""
    input:
        summary="results/summary.nc",
        variants="results/variants.csv",
        settings=settings_file("variants_page", "report", values=stations_with_pages),
    output:
        folder=directory("results/report/variants"),
    log:
        "logs/variants_page.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=network_memory,
        runtime=network_minutes,
    params:
        code=code_digest("variants_page"),
        scripts=scripts_folder,
    shell:
        "python {params.scripts:q}/variants_page.py --summary {input.summary:q} --variants {input.variants:q}"
        " --settings {input.settings:q} --folder {output.folder:q} 2> {log:q}"
