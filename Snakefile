# The same as workflow/Snakefile. It cannot include that file: Snakemake would forget the default target.


include: "workflow/rules/setup.smk"
include: "workflow/rules/inputs.smk"
include: "workflow/rules/settings.smk"
include: "workflow/rules/variant_inputs.smk"
include: "workflow/rules/resources.smk"


rule all:
    default_target: True
    input:
        default_targets(),


include: "workflow/rules/acquire.smk"
include: "workflow/rules/p_waves.smk"
include: "workflow/rules/s_waves.smk"
include: "workflow/rules/crust.smk"
include: "workflow/rules/control.smk"
include: "workflow/rules/tables.smk"
include: "workflow/rules/network.smk"
include: "workflow/rules/variants.smk"
include: "workflow/rules/comparisons.smk"
include: "workflow/rules/report.smk"
include: "workflow/rules/figures.smk"
include: "workflow/rules/demo.smk"
include: "workflow/rules/targets.smk"
