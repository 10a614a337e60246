# snakemake --profile workflow/profiles/slurm; needs the `slurm` extra. See docs/clusters.md.
executor: slurm
jobs: 100
local-cores: 4  # for downloads, which run on the login node
retries: 2  # memory and time grow with each attempt
latency-wait: 60
# One submission per station, whose stages share one core.
cores: 1
# default-resources:
#   slurm_partition: compute
#   slurm_account: my-project
