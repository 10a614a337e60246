# snakemake --profile workflow/profiles/sge; needs the `cluster` extra. See docs/clusters.md.
executor: cluster-generic
# h_vmem limits address space, of which Python's libraries and threads reserve far more than they use.
cluster-generic-submit-cmd: >-
  mkdir -p logs &&
  qsub -terse -V -cwd -j y -o logs/ -v OPENBLAS_NUM_THREADS=1,MALLOC_ARENA_MAX=2
  -l h_vmem=$(({resources.mem_mb} + 3000))M -l h_rt=$(({resources.runtime} * 60))
cluster-generic-cancel-cmd: qdel
jobs: 100
local-cores: 4
retries: 2
latency-wait: 60
# One submission per station, whose stages share one core.
cores: 1
