usage:
  mandatory-flags:
    desc: >-
      First install the lithoflow package beside Snakemake, with pip, from the same repository and tag. With these
      flags one station's failure does not stop the others, and a killed run resumes.
    flags: --keep-going --rerun-incomplete
  software-stack-deployment:
    conda: true  # every rule names envs/lithoflow.yaml
    apptainer: false
    apptainer+conda: false
    report: true
  report: true  # the catalogue has read this key at both levels
