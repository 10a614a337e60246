# snakemake --profile workflow/profiles/pbs; needs the `cluster` extra. See docs/clusters.md.
executor: cluster-generic
cluster-generic-submit-cmd: >-
  mkdir -p logs &&
  qsub -V -j oe -o logs/ -l select=1:ncpus={threads}:mem={resources.mem_mb}mb
  -l walltime=$(({resources.runtime} * 60))
cluster-generic-cancel-cmd: qdel
jobs: 100
local-cores: 4
retries: 2
latency-wait: 60
# One submission per station, whose stages share one core.
cores: 1
