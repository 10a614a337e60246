# Snakemake applies this profile by itself. `--workflow-profile none` turns it off.
keep-going: true  # one station's failure does not stop the others
rerun-incomplete: true  # a killed run resumes without a flag
nolock: true  # Snakemake's lock outlives a kill; the workflow holds one that the system frees
scheduler: greedy  # the jobs are alike, so the default solver only costs time

# A --configfile that Snakemake's own reader fails on goes to ours.
__use_yte__: true
__definitions__:
  - |
    import contextlib
    with contextlib.suppress(ImportError):
        from lithoflow.pipeline.running.configfile_hook import forgive_config_files
        forgive_config_files()
