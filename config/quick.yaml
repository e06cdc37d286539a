# snakemake --cores all --configfile config/quick.yaml
# The papers and the report from small ensembles. Verdicts are weaker, and differ from the reference.
max_samples: 512
beyond: false
