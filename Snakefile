from snakemake.utils import min_version

min_version("9.27")


# Reads config/config.yaml and the studies. --config and --configfile override its keys.
include: "workflow/rules/common.smk"
include: "workflow/rules/ensemble.smk"
include: "workflow/rules/series.smk"
include: "workflow/rules/tables.smk"
include: "workflow/rules/figures.smk"
include: "workflow/rules/audit.smk"
include: "workflow/rules/beyond.smk"
include: "workflow/rules/publish.smk"


rule all:
    """Everything: the papers, what goes past them, the report and the supplement."""
    default_target: True
    input:
        receipts("tables", "figures", "audit", "extras", "report", "archive", "manifest"),


rule papers:
    """The reproduction alone: the papers' tables and figures, and their audit."""
    input:
        receipts("tables", "figures", "audit"),
