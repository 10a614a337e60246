# Snakemake applies this profile by itself. `--workflow-profile none` turns it off.
keep-going: true  # one station's failure does not stop the others
rerun-incomplete: true  # a killed run resumes without a flag
nolock: true  # Snakemake's lock outlives a kill; the workflow holds one that the system frees
scheduler: greedy  # the jobs are alike, so the default solver only costs time
logger: lithoflow  # progress by station, and a summary at the end
max-inventory-time: 0  # jobs' settings files are written while planning, so a cached listing would miss some
