# A station's list of records, and its exports.


rule records:
    """Adds the P and PmP records to the table that `srf` began. PmP has to wait for the inversion."""
    input:
        candidates="work/stations/{station}/acquire.csv",
        prf="results/stations/{station}/prf.nc",
        pmp="results/stations/{station}/pmp.nc",
        srf="results/stations/{station}/srf.nc",
        table="results/stations/{station}/records.csv",
        settings=settings_file("records"),
    output:
        records="work/stations/{station}/records.csv",
    log:
        "logs/stations/{station}/records.log",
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
        " --pmp {input.pmp:q} --srf {input.srf:q} --table {input.table:q} --settings {input.settings:q}"
        " --records {output.records:q} 2> {log:q}"


rule export_station:
    input:
        prf="results/stations/{station}/prf.nc",
        srf="results/stations/{station}/srf.nc",
        isotropic="results/stations/{station}/isotropic.nc",
        products=station_products,
        state="work/stations/{station}/state.json",
        settings=settings_file("export_station", "inversion.enabled", "control.model", values=export_values),
    output:
        folder=directory("results/exports/{format}/{station}"),
    log:
        "logs/stations/{station}/export_{format}.log",
    priority: 3
    group:
        "station"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory,
        runtime=minutes,
    params:
        code=code_digest("export_station"),
        scripts=scripts_folder,
    shell:
        "python {params.scripts:q}/export_station.py --prf {input.prf:q} --srf {input.srf:q}"
        " --isotropic {input.isotropic:q} --products {input.products:q} --state {input.state:q}"
        " --settings {input.settings:q}"
        " --folder {output.folder:q} 2> {log:q}"
