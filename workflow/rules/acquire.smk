# From services and files to windows. Only these local rules use the network.


checkpoint find_stations:
    """Ask the data centres which stations match the patterns."""
    input:
        options=download_options,
        settings=settings_file("find_stations", values=search_values),
    output:
        stations="work/stations.json",
    log:
        "logs/find_stations.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        code=code_digest("find_stations"),
        scripts=scripts_folder,
    shell:
        "python {params.scripts:q}/find_stations.py --options {input.options:q} --settings {input.settings:q}"
        " --stations {output.stations:q} 2> {log:q}"


rule download_station:
    """The cache is not an output: Snakemake would delete it before a rerun."""
    input:
        generated=generated_inputs,
        options=download_options,
        settings=settings_file("download_station", values=download_values, cache_files=downloaded_files),
    output:
        download="work/stations/{station}/download.json",
    log:
        "logs/stations/{station}/download.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        code=code_digest("download_station"),
        scripts=scripts_folder,
    shell:
        "python {params.scripts:q}/download_station.py --options {input.options:q} --settings {input.settings:q}"
        " --download {output.download:q} 2> {log:q}"


rule acquire:
    input:
        generated=generated_inputs,
        download=download_record,
        settings=settings_file("acquire", "inversion.water_depth", values=acquire_values),
    output:
        p="work/stations/{station}/windows_p.nc",
        s="work/stations/{station}/windows_s.nc",
        pmp="work/stations/{station}/windows_pmp.nc",
        rayleigh="work/stations/{station}/windows_rayleigh.nc",
        records="work/stations/{station}/acquire.csv",
        state="work/stations/{station}/state.json",
        spans="work/stations/{station}/spans.json",
        inventory="work/stations/{station}/stations.xml",
    log:
        "logs/stations/{station}/acquire.log",
    priority: 1
    group:
        "station"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory,
        runtime=minutes,
    params:
        code=code_digest("acquire"),
        scripts=scripts_folder,
    shell:
        "python {params.scripts:q}/acquire.py --generated {input.generated:q} --download {input.download:q}"
        " --settings {input.settings:q}"
        " --p {output.p:q} --s {output.s:q} --pmp {output.pmp:q} --rayleigh {output.rayleigh:q}"
        " --records {output.records:q} --state {output.state:q} --spans {output.spans:q}"
        " --inventory {output.inventory:q} 2> {log:q}"
