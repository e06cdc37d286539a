# snakemake --profile profiles/slurm --config shards=16
# Needs the `cluster` extra, and a checkout and store that all nodes can reach.
executor: slurm
jobs: 64
latency-wait: 30
default-resources:
  runtime: 30
  # slurm_account: your account, if the cluster does not find it
  # slurm_partition: your partition, if the default does not suit
