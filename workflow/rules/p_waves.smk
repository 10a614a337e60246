# The sensor's orientation, and P receiver functions. On a cluster, the group sends a station's jobs off together.
# Later stages have the higher priority, so that stations finish one by one.


rule orientation:
    input:
        windows="work/stations/{station}/windows_p.nc",
        rayleigh="work/stations/{station}/windows_rayleigh.nc",
        spans="work/stations/{station}/spans.json",
        inventory="work/stations/{station}/stations.xml",
        settings=settings_file("orientation", "prf.of_all_events", "orientation", "seed"),
    output:
        orientation="results/stations/{station}/orientation.nc",
        corrected_inventory="results/stations/{station}/stations_corrected.xml",
    log:
        "logs/stations/{station}/orientation.log",
    priority: 2
    group:
        "station"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory,
        runtime=minutes,
    params:
        code=code_digest("orientation"),
        scripts=scripts_folder,
    shell:
        "python {params.scripts:q}/orientation.py --windows {input.windows:q} --rayleigh {input.rayleigh:q}"
        " --spans {input.spans:q} --inventory {input.inventory:q} --settings {input.settings:q}"
        " --orientation {output.orientation:q} --corrected-inventory {output.corrected_inventory:q}"
        " 2> {log:q}"


rule prf:
    input:
        windows="work/stations/{station}/windows_p.nc",
        orientation="results/stations/{station}/orientation.nc",
        settings=settings_file("prf", "prf", "depth"),
    output:
        prf="results/stations/{station}/prf.nc",
    log:
        "logs/stations/{station}/prf.log",
    priority: 3
    group:
        "station"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory,
        runtime=minutes,
    params:
        code=code_digest("prf"),
        scripts=scripts_folder,
    shell:
        "python {params.scripts:q}/prf.py --windows {input.windows:q} --orientation {input.orientation:q}"
        " --settings {input.settings:q}"
        " --prf {output.prf:q} 2> {log:q}"


rule isotropic:
    input:
        prf="results/stations/{station}/prf.nc",
        settings=settings_file("isotropic", "depth", "orientation.resamples", "seed"),
    output:
        isotropic="results/stations/{station}/isotropic.nc",
    log:
        "logs/stations/{station}/isotropic.log",
    priority: 3
    group:
        "station"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory,
        runtime=minutes,
    params:
        code=code_digest("isotropic"),
        scripts=scripts_folder,
    shell:
        "python {params.scripts:q}/isotropic.py --prf {input.prf:q} --settings {input.settings:q}"
        " --isotropic {output.isotropic:q} 2> {log:q}"


rule directional:
    """Dip and anisotropy. `crust` publishes them, once the inversion has told which arrival is the Moho's."""
    input:
        prf="results/stations/{station}/prf.nc",
        settings=settings_file("directional", "directional", "seed"),
    output:
        directional="work/stations/{station}/directional_fit.nc",
    log:
        "logs/stations/{station}/directional.log",
    priority: 3
    group:
        "station"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory,
        runtime=minutes,
    params:
        code=code_digest("directional"),
        scripts=scripts_folder,
    shell:
        "python {params.scripts:q}/directional.py --prf {input.prf:q} --settings {input.settings:q}"
        " --directional {output.directional:q} 2> {log:q}"
