# Names that ask for one product of every station, and only for what it needs.


rule download:
    """Fetch everything, after which the rest runs offline."""
    input:
        all_downloads,
    localrule: True


rule orientations:
    input:
        of_all_stations("results/stations/{station}/orientation.nc"),
    localrule: True


rule isotropic_rrfs:
    input:
        of_all_stations("results/stations/{station}/isotropic.nc"),
    localrule: True


rule prfs:
    input:
        of_all_stations("results/stations/{station}/prf.nc"),
    localrule: True


rule srfs:
    input:
        of_all_stations("results/stations/{station}/srf.nc"),
        of_all_stations("results/stations/{station}/records.csv"),
    localrule: True


rule srf_stacks:
    input:
        of_all_stations("results/stations/{station}/srf_stack.nc"),
        of_all_stations("results/stations/{station}/records.csv"),
    localrule: True


rule pmp_picks:
    input:
        of_all_stations("results/stations/{station}/pmp.nc"),
    localrule: True


rule inversions:
    input:
        all_inversions,
    localrule: True


rule figures:
    input:
        of_all_stations("results/figures/{station}"),
        "results/figures/maps",
    localrule: True


rule export:
    input:
        every_export,
    localrule: True


rule synthetics:
    """The control's seismograms, as a data set that any program reads."""
    input:
        every_synthetic,
    localrule: True
