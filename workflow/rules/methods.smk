# A station's methods. On a cluster, the group sends them off together with `acquire`.
# Later stages have the higher priority, so that stations finish one by one.


rule prf:
    """Orientation, P receiver functions, their harmonic terms, and dip and anisotropy."""
    input:
        windows=f"{WORK}/windows_p.nc",
        rayleigh=f"{WORK}/windows_rayleigh.nc",
        spans=f"{WORK}/spans.json",
        inventory=f"{WORK}/stations.xml",
    output:
        orientation=product("orientation"),
        prf=product("prf"),
        isotropic=product("isotropic"),
        directional=product("directional"),
        inventory=f"{STATION}/stations_corrected.xml",
    log:
        f"{LOGS}/prf.log",
    priority: 2
    group:
        "station"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory,
        runtime=minutes,
    params:
        **calls("stages.station:p_waves", "prf", "orientation", "directional", "depth", "seed"),
    shell:
        RUN


rule inversion:
    input:
        prf=f"{STATION}/prf.nc",
        windows=f"{WORK}/windows_pmp.nc",
        orientation=f"{STATION}/orientation.nc",
        s_windows=f"{WORK}/windows_s.nc",
        directional=f"{STATION}/directional.nc",
    output:
        inversion=product("inversion", lambda settings: settings.inversion.enabled),
        model=f"{STATION}/model.txt",
    log:
        f"{LOGS}/inversion.log",
    priority: 3
    group:
        "station"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory,
        runtime=inversion_minutes,
    params:
        **calls("stages.inversion:inversion", "inversion", "pmp", "srf", "seed"),
    shell:
        RUN


rule srf:
    input:
        inversions=own_depth_model,
        windows=f"{WORK}/windows_s.nc",
        orientation=f"{STATION}/orientation.nc",
    output:
        srf=product("srf"),
    log:
        f"{LOGS}/srf.log",
    priority: 3
    group:
        "station"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory,
        runtime=minutes,
    params:
        **calls("stages.station:s_waves", "srf", "depth"),
    shell:
        RUN


rule stack:
    input:
        isotropic=[f"{STATION}/isotropic.nc"],
        inversions=own_depth_model,
        srf=f"{STATION}/srf.nc",
        prf=f"{STATION}/prf.nc",
        control=own_control,
    output:
        stack=product("srf_stack"),
        p_stack=product("prf_stack"),
        quality=f"{STATION}/srf_quality.csv",
        picks=f"{STATION}/discontinuities.csv",
    log:
        f"{LOGS}/stack.log",
    priority: 3
    group:
        closing_group
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory,
        runtime=minutes,
    params:
        **calls("stages.station:stack_both", "screening", "depth", "picks", "seed"),
    shell:
        RUN


rule pmp:
    input:
        inversion=pmp_background,
        windows=f"{WORK}/windows_pmp.nc",
        orientation=f"{STATION}/orientation.nc",
    output:
        pmp=product("pmp"),
    log:
        f"{LOGS}/pmp.log",
    priority: 3
    group:
        "station"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory,
        runtime=minutes,
    params:
        **calls("methods.pmp:pick_pmp", "pmp"),
    shell:
        RUN


rule crust:
    """H-kappa and the joint estimate; as the last stage, it also closes records.csv."""
    input:
        prf=f"{STATION}/prf.nc",
        pmp=f"{STATION}/pmp.nc",
        inversion=own_inversion,
        directional=f"{STATION}/directional.nc",
        candidates=f"{WORK}/acquire.csv",
        srf=f"{STATION}/srf.nc",
    output:
        records=f"{STATION}/records.csv",
        hk=product("hk"),
        crust=product("crust"),
    log:
        f"{LOGS}/crust.log",
    priority: 3
    group:
        "station"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory,
        runtime=minutes,
    params:
        **calls("stages.station:crust", "hk", "seed"),
    shell:
        RUN


rule export_station:
    input:
        prf=f"{STATION}/prf.nc",
        srf=f"{STATION}/srf.nc",
        isotropic=f"{STATION}/isotropic.nc",
        products=own_products,
        state=f"{WORK}/state.json",
    output:
        folder=directory(EXPORT),
    log:
        f"{LOGS}/export_{{format}}.log",
    priority: 3
    group:
        "station"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory,
        runtime=minutes,
    params:
        **calls("stages.exports:export"),
    shell:
        RUN


rule export:
    input:
        every_export,
    localrule: True
