#!/usr/bin/env bash
# Snakemake runs this in a new conda environment. It lets the jobs import the lithoflow that plans the run.
set -euo pipefail
packages=$(python -c 'import sysconfig; print(sysconfig.get_path("purelib"))')
echo 'import os, sys; sys.path.append(os.environ.get("LITHOFLOW_LIBRARY", ""))' > "$packages/lithoflow.pth"
