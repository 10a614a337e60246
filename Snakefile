# lithoflow: receiver functions, sensor orientation and crustal thickness. See README.md.


include: "workflow/Snakefile"


# Snakemake forgets the default target of an included file.
workflow.default_target = DEFAULT_TARGET
