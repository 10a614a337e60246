# Products that span stations.


rule summary:
    """Its arguments go through a pipe, since thousands of paths do not fit on a command line."""
    input:
        states=of_all_stations("work/stations/{station}/state.json"),
        inventories=of_all_stations("results/stations/{station}/stations_corrected.xml"),
        records=of_all_stations("work/stations/{station}/records.csv"),
        products=all_products,
        search=search_result,
        settings=settings_file(
            "summary", "network", "depth.datum", "seed", "reference_distance", values=summary_values
        ),
    output:
        table=report("results/summary.csv", category="Summary"),
        overview=report("results/overview.csv", category="Summary"),
        findings=report("results/findings.csv", category="Summary"),
        dataset="results/summary.nc",
        surface="results/moho.nc",
        isotropic="results/isotropic.nc",
        features="results/summary.geojson",
        inventory="results/stations_corrected.xml",
        methods=report("results/methods.md", category="Summary"),
        references="results/references.bib",
        files="results/files.csv",
    log:
        "logs/summary.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=network_memory,
        runtime=network_minutes,
    params:
        code=code_digest("summary"),
        scripts=scripts_folder,
    shell:
        "printf '%s\\n' --states {input.states:q} --inventories {input.inventories:q}"
        " --products {input.products:q} --search {input.search:q} --settings {input.settings:q}"
        " --table {output.table:q} --findings {output.findings:q} --dataset {output.dataset:q}"
        " --surface {output.surface:q} --isotropic {output.isotropic:q} --features {output.features:q}"
        " --inventory {output.inventory:q} --methods {output.methods:q} --files {output.files:q}"
        " --references {output.references:q} --overview {output.overview:q}"
        " | python {params.scripts:q}/summary.py @/dev/stdin 2> {log:q}"


rule sections:
    input:
        surface="results/moho.nc",
        prf=of_all_stations("results/stations/{station}/prf.nc"),
        inversions=depth_models,
        generated=generated_inputs,
        settings=settings_file("sections", "ccp", "depth", "profiles", "seed", values=all_stations),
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
        code=code_digest("sections"),
        scripts=scripts_folder,
    shell:
        "python {params.scripts:q}/sections.py --surface {input.surface:q} --prf {input.prf:q}"
        " --inversions {input.inversions:q} --settings {input.settings:q}"
        " --folder {output.folder:q} 2> {log:q}"


rule group_stack:
    input:
        srf=of_group_members("results/stations/{station}/srf.nc"),
        isotropic=of_group_members("results/stations/{station}/isotropic.nc"),
        candidates=of_group_members("work/stations/{station}/acquire.csv"),
        inversions=depth_models_of_group,
        control=control_of_group,
        generated=generated_inputs,
        settings=settings_file("group_stack", "screening", "depth", "picks", "seed", values=group_members),
    output:
        pooled="results/groups/{name}/srf.nc",
        records="results/groups/{name}/records.csv",
        stack="results/groups/{name}/srf_stack.nc",
        quality="results/groups/{name}/srf_quality.csv",
        picks="results/groups/{name}/discontinuities.csv",
    log:
        "logs/groups/{name}.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=network_memory,
        runtime=network_minutes,
    params:
        code=code_digest("group_stack"),
        scripts=scripts_folder,
    shell:
        "python {params.scripts:q}/group_stack.py --srf {input.srf:q} --isotropic {input.isotropic:q}"
        " --candidates {input.candidates:q} --inversions {input.inversions:q} --control {input.control:q}"
        " --settings {input.settings:q}"
        " --pooled {output.pooled:q} --records {output.records:q} --stack {output.stack:q}"
        " --quality {output.quality:q} --picks {output.picks:q} 2> {log:q}"


rule profile_pmp:
    input:
        stations=of_all_stations("results/stations/{station}/pmp.nc"),
        settings=settings_file("profile_pmp", values=profile_values),
    output:
        pmp="results/profiles/{name}/pmp.nc",
    log:
        "logs/profiles/{name}/pmp.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=network_memory,
        runtime=network_minutes,
    params:
        code=code_digest("profile_pmp"),
        scripts=scripts_folder,
    shell:
        "python {params.scripts:q}/profile_pmp.py --stations {input.stations:q} --settings {input.settings:q}"
        " --pmp {output.pmp:q} 2> {log:q}"


rule profile_ccp:
    input:
        prf=of_all_stations("results/stations/{station}/prf.nc"),
        srf=of_all_stations("results/stations/{station}/srf.nc"),
        inversions=depth_models,
        generated=generated_inputs,
        settings=settings_file("profile_ccp", "ccp", "depth", "seed", values=profile_values),
    output:
        ccp="results/profiles/{name}/ccp.nc",
    log:
        "logs/profiles/{name}/ccp.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=network_memory,
        runtime=network_minutes,
    params:
        code=code_digest("profile_ccp"),
        scripts=scripts_folder,
    shell:
        "python {params.scripts:q}/profile_ccp.py --prf {input.prf:q} --srf {input.srf:q}"
        " --inversions {input.inversions:q} --settings {input.settings:q}"
        " --ccp {output.ccp:q} 2> {log:q}"


rule volume_ccp:
    input:
        prf=of_all_stations("results/stations/{station}/prf.nc"),
        srf=of_all_stations("results/stations/{station}/srf.nc"),
        inversions=depth_models,
        generated=generated_inputs,
        settings=settings_file("volume_ccp", "ccp", "depth", "seed", values=all_stations),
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
        code=code_digest("volume_ccp"),
        scripts=scripts_folder,
    shell:
        "python {params.scripts:q}/volume_ccp.py --prf {input.prf:q} --srf {input.srf:q}"
        " --inversions {input.inversions:q} --settings {input.settings:q}"
        " --ccp {output.ccp:q} 2> {log:q}"
