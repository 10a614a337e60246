# A station's methods. The cluster profiles submit them together with `acquire`.


rule prf:
    """Orientation, P receiver functions and their harmonic terms."""
    input:
        windows=f"{WORK}/windows_p.nc",
        spans=f"{WORK}/spans.json",
        inventory=f"{WORK}/stations.xml",
    output:
        orientation=f"{STATION}/orientation.nc",
        prf=f"{STATION}/prf.nc",
        isotropic=f"{STATION}/isotropic.nc",
        inventory=f"{STATION}/stations_corrected.xml",
    log:
        f"{LOGS}/prf.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=MEMORY,
        runtime=MINUTES,
    params:
        settings=station_settings("prf"),
    script:
        "../../scripts/prf.py"


rule srf:
    input:
        windows=f"{WORK}/windows_s.nc",
        orientation=f"{STATION}/orientation.nc",
    output:
        srf=f"{STATION}/srf.nc",
    log:
        f"{LOGS}/srf.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=MEMORY,
        runtime=MINUTES,
    params:
        settings=station_settings("srf"),
    script:
        "../../scripts/srf.py"


rule stack:
    input:
        srf=f"{STATION}/srf.nc",
    output:
        stack=f"{STATION}/srf_stack.nc",
        quality=f"{STATION}/srf_quality.csv",
        picks=f"{STATION}/discontinuities.csv",
    log:
        f"{LOGS}/stack.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=MEMORY,
        runtime=MINUTES,
    params:
        settings=station_settings("stack"),
    script:
        "../../scripts/stack.py"


rule pmp:
    input:
        windows=f"{WORK}/windows_pmp.nc",
        orientation=f"{STATION}/orientation.nc",
    output:
        pmp=f"{STATION}/pmp.nc",
    log:
        f"{LOGS}/pmp.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=MEMORY,
        runtime=MINUTES,
    params:
        settings=station_settings("pmp"),
    script:
        "../../scripts/pmp.py"


rule crust:
    """H-kappa and the joint estimate; as the last stage, it also closes records.csv."""
    input:
        prf=f"{STATION}/prf.nc",
        pmp=f"{STATION}/pmp.nc",
        candidates=f"{WORK}/acquire.csv",
        srf=f"{STATION}/srf.nc",
    output:
        records=f"{STATION}/records.csv",
        hk=f"{STATION}/hk.nc",
        crust=f"{STATION}/crust.nc",
    log:
        f"{LOGS}/crust.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=MEMORY,
        runtime=MINUTES,
    params:
        settings=station_settings("crust"),
    script:
        "../../scripts/crust.py"


rule export_station:
    input:
        prf=f"{STATION}/prf.nc",
        srf=f"{STATION}/srf.nc",
        isotropic=f"{STATION}/isotropic.nc",
    output:
        directory(EXPORT),
    log:
        f"{LOGS}/export_{{format}}.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=MEMORY,
        runtime=MINUTES,
    params:
        settings=station_settings("tables"),
    script:
        "../../scripts/export.py"


rule export:
    input:
        every_export,
    localrule: True
