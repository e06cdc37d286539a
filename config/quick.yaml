# snakemake --cores all --configfile config/quick.yaml
# Every output, from small ensembles. Its verdicts are weaker, and it does not match the reference.
max_samples: 512
