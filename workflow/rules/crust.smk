# The crust under a station.


rule inversion:
    input:
        prf="results/stations/{station}/prf.nc",
        windows="work/stations/{station}/windows_pmp.nc",
        orientation="results/stations/{station}/orientation.nc",
        directional="work/stations/{station}/directional_fit.nc",
        srf=srf_to_invert,
        settings=settings_file("inversion", "inversion", "pmp", "seed"),
    output:
        inversion="results/stations/{station}/inversion.nc",
        model="results/stations/{station}/model.txt",
    log:
        "logs/stations/{station}/inversion.log",
    priority: 3
    group:
        "station"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory,
        runtime=inversion_minutes,
    params:
        code=code_digest("inversion"),
        scripts=scripts_folder,
    shell:
        "python {params.scripts:q}/inversion.py --prf {input.prf:q} --windows {input.windows:q}"
        " --orientation {input.orientation:q} --directional {input.directional:q} --srf {input.srf:q}"
        " --settings {input.settings:q}"
        " --inversion {output.inversion:q} --model {output.model:q} 2> {log:q}"


rule pmp:
    input:
        windows="work/stations/{station}/windows_pmp.nc",
        orientation="results/stations/{station}/orientation.nc",
        inversion=pmp_background,
        settings=settings_file("pmp", "pmp", "inversion.enabled"),
    output:
        pmp="results/stations/{station}/pmp.nc",
    log:
        "logs/stations/{station}/pmp.log",
    priority: 3
    group:
        "station"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory,
        runtime=minutes,
    params:
        code=code_digest("pmp"),
        scripts=scripts_folder,
    shell:
        "python {params.scripts:q}/pmp.py --windows {input.windows:q} --orientation {input.orientation:q}"
        " --inversion {input.inversion:q} --settings {input.settings:q}"
        " --pmp {output.pmp:q} 2> {log:q}"


rule crust:
    """H-kappa, and the joint estimate with PmP."""
    input:
        prf="results/stations/{station}/prf.nc",
        pmp="results/stations/{station}/pmp.nc",
        directional_fit="work/stations/{station}/directional_fit.nc",
        inversion=inversion_of_station,
        settings=settings_file("crust", "hk", "inversion.enabled", "seed"),
    output:
        directional="results/stations/{station}/directional.nc",
        hk="results/stations/{station}/hk.nc",
        crust="results/stations/{station}/crust.nc",
    log:
        "logs/stations/{station}/crust.log",
    priority: 3
    group:
        "station"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory,
        runtime=minutes,
    params:
        code=code_digest("crust"),
        scripts=scripts_folder,
    shell:
        "python {params.scripts:q}/crust.py --prf {input.prf:q} --pmp {input.pmp:q}"
        " --directional-fit {input.directional_fit:q} --inversion {input.inversion:q}"
        " --settings {input.settings:q}"
        " --directional {output.directional:q} --hk {output.hk:q} --crust {output.crust:q} 2> {log:q}"
