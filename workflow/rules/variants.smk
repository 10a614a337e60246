# Variants repeat the rules of the main run, but only those whose results their settings change.


use rule download_station as variant_download_station with:
    input:
        generated=generated_inputs,
        options=download_options,
        settings=settings_file(
            "download_station", values=download_values, cache_files=downloaded_files_of_variant
        ),
        earlier=main_download,
    output:
        download="work/variants/{variant}/stations/{station}/download.json",
    log:
        "logs/variants/{variant}/{station}/download.log",


use rule acquire as variant_acquire with:
    input:
        generated=generated_inputs,
        download=in_variant(download_record),
        settings=settings_file("acquire", "inversion.water_depth", values=acquire_values),
    output:
        p="work/variants/{variant}/stations/{station}/windows_p.nc",
        s="work/variants/{variant}/stations/{station}/windows_s.nc",
        pmp="work/variants/{variant}/stations/{station}/windows_pmp.nc",
        rayleigh="work/variants/{variant}/stations/{station}/windows_rayleigh.nc",
        records="work/variants/{variant}/stations/{station}/acquire.csv",
        state="work/variants/{variant}/stations/{station}/state.json",
        spans="work/variants/{variant}/stations/{station}/spans.json",
        inventory="work/variants/{variant}/stations/{station}/stations.xml",
    log:
        "logs/variants/{variant}/{station}/acquire.log",


use rule orientation as variant_orientation with:
    input:
        windows=in_variant("work/stations/{station}/windows_p.nc"),
        rayleigh=in_variant("work/stations/{station}/windows_rayleigh.nc"),
        spans=in_variant("work/stations/{station}/spans.json"),
        inventory=in_variant("work/stations/{station}/stations.xml"),
        settings=settings_file("orientation", "prf.of_all_events", "orientation", "seed"),
    output:
        orientation="results/variants/{variant}/stations/{station}/orientation.nc",
        corrected_inventory="results/variants/{variant}/stations/{station}/stations_corrected.xml",
    log:
        "logs/variants/{variant}/{station}/orientation.log",


use rule prf as variant_prf with:
    input:
        windows=in_variant("work/stations/{station}/windows_p.nc"),
        orientation=in_variant("results/stations/{station}/orientation.nc"),
        settings=settings_file("prf", "prf", "depth"),
    output:
        prf="results/variants/{variant}/stations/{station}/prf.nc",
    log:
        "logs/variants/{variant}/{station}/prf.log",


use rule isotropic as variant_isotropic with:
    input:
        prf=in_variant("results/stations/{station}/prf.nc"),
        settings=settings_file("isotropic", "depth", "orientation.resamples", "seed"),
    output:
        isotropic="results/variants/{variant}/stations/{station}/isotropic.nc",
    log:
        "logs/variants/{variant}/{station}/isotropic.log",


use rule directional as variant_directional with:
    input:
        prf=in_variant("results/stations/{station}/prf.nc"),
        settings=settings_file("directional", "directional", "seed"),
    output:
        directional="work/variants/{variant}/stations/{station}/directional_fit.nc",
    log:
        "logs/variants/{variant}/{station}/directional.log",


use rule deconvolve_s as variant_deconvolve_s with:
    input:
        windows=in_variant("work/stations/{station}/windows_s.nc"),
        orientation=in_variant("results/stations/{station}/orientation.nc"),
        settings=settings_file("deconvolve_s", "srf"),
    output:
        srf_in_time="work/variants/{variant}/stations/{station}/srf_in_time.nc",
    log:
        "logs/variants/{variant}/{station}/deconvolve_s.log",


use rule srf as variant_srf with:
    input:
        srf_in_time=in_variant("work/stations/{station}/srf_in_time.nc"),
        candidates=in_variant("work/stations/{station}/acquire.csv"),
        inversions=in_variant(depth_model_of_station),
        settings=settings_file("srf", "depth"),
    output:
        srf="results/variants/{variant}/stations/{station}/srf.nc",
        records="work/variants/{variant}/stations/{station}/s_records.csv",
    log:
        "logs/variants/{variant}/{station}/srf.log",


use rule stack as variant_stack with:
    input:
        srf=in_variant("results/stations/{station}/srf.nc"),
        prf=in_variant("results/stations/{station}/prf.nc"),
        isotropic=in_variant("results/stations/{station}/isotropic.nc"),
        inversions=in_variant(depth_model_of_station),
        control=[],
        settings=settings_file("stack", "screening", "depth", "picks", "control.model", "seed"),
    output:
        stack="results/variants/{variant}/stations/{station}/srf_stack.nc",
        p_stack="results/variants/{variant}/stations/{station}/prf_stack.nc",
        quality="results/variants/{variant}/stations/{station}/srf_quality.csv",
        picks="results/variants/{variant}/stations/{station}/discontinuities.csv",
    log:
        "logs/variants/{variant}/{station}/stack.log",


use rule inversion as variant_inversion with:
    input:
        prf=in_variant("results/stations/{station}/prf.nc"),
        windows=in_variant("work/stations/{station}/windows_pmp.nc"),
        orientation=in_variant("results/stations/{station}/orientation.nc"),
        directional=in_variant("work/stations/{station}/directional_fit.nc"),
        srf=in_variant(srf_to_invert),
        settings=settings_file("inversion", "inversion", "pmp", "seed"),
    output:
        inversion="results/variants/{variant}/stations/{station}/inversion.nc",
        model="results/variants/{variant}/stations/{station}/model.txt",
    log:
        "logs/variants/{variant}/{station}/inversion.log",


use rule pmp as variant_pmp with:
    input:
        windows=in_variant("work/stations/{station}/windows_pmp.nc"),
        orientation=in_variant("results/stations/{station}/orientation.nc"),
        inversion=in_variant(pmp_background),
        settings=settings_file("pmp", "pmp", "inversion.enabled"),
    output:
        pmp="results/variants/{variant}/stations/{station}/pmp.nc",
    log:
        "logs/variants/{variant}/{station}/pmp.log",


use rule crust as variant_crust with:
    input:
        prf=in_variant("results/stations/{station}/prf.nc"),
        pmp=in_variant("results/stations/{station}/pmp.nc"),
        directional_fit=in_variant("work/stations/{station}/directional_fit.nc"),
        inversion=in_variant(inversion_of_station),
        settings=settings_file("crust", "hk", "inversion.enabled", "seed"),
    output:
        directional="results/variants/{variant}/stations/{station}/directional.nc",
        hk="results/variants/{variant}/stations/{station}/hk.nc",
        crust="results/variants/{variant}/stations/{station}/crust.nc",
    log:
        "logs/variants/{variant}/{station}/crust.log",


rule variant_records:
    input:
        candidates=in_variant("work/stations/{station}/acquire.csv"),
        prf=in_variant("results/stations/{station}/prf.nc"),
        pmp=in_variant("results/stations/{station}/pmp.nc"),
        srf=in_variant("results/stations/{station}/srf.nc"),
        settings=settings_file("records"),
    output:
        table="results/variants/{variant}/stations/{station}/records.csv",
        records="work/variants/{variant}/stations/{station}/records.csv",
    log:
        "logs/variants/{variant}/{station}/records.log",
    priority: 3
    group:
        "station"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory,
        runtime=minutes,
    params:
        code=code_digest("records"),
        scripts=scripts_folder,
    shell:
        "python {params.scripts:q}/records.py --candidates {input.candidates:q} --prf {input.prf:q}"
        " --pmp {input.pmp:q} --srf {input.srf:q} --table {output.table:q} --settings {input.settings:q}"
        " --records {output.records:q} 2> {log:q}"


use rule summary as variant_summary with:
    input:
        states=in_variant(of_all_stations("work/stations/{station}/state.json")),
        inventories=in_variant(of_all_stations("results/stations/{station}/stations_corrected.xml")),
        records=in_variant(of_all_stations("work/stations/{station}/records.csv")),
        products=all_products_in_variant,
        search=search_result,
        settings=settings_file(
            "summary", "network", "depth.datum", "seed", "reference_distance", values=summary_values
        ),
    output:
        table="results/variants/{variant}/summary.csv",
        overview="results/variants/{variant}/overview.csv",
        findings="results/variants/{variant}/findings.csv",
        dataset="results/variants/{variant}/summary.nc",
        surface="results/variants/{variant}/moho.nc",
        isotropic="results/variants/{variant}/isotropic.nc",
        features="results/variants/{variant}/summary.geojson",
        inventory="results/variants/{variant}/stations_corrected.xml",
        methods="results/variants/{variant}/methods.md",
        references="results/variants/{variant}/references.bib",
        files="results/variants/{variant}/files.csv",
    log:
        "logs/variants/{variant}/summary.log",
