# snakemake --profile workflow/profiles/sge; needs the `cluster` extra. See docs/clusters.md.
executor: cluster-generic
cluster-generic-submit-cmd: >-
  mkdir -p logs &&
  qsub -terse -V -cwd -j y -o logs/ -l h_vmem={resources.mem_mb}M
  -l h_rt=$(({resources.runtime} * 60))
cluster-generic-cancel-cmd: qdel
jobs: 100
local-cores: 4
retries: 2
latency-wait: 60
# One submission per station, whose stages share one core.
cores: 1
