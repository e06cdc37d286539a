# config/README.md explains every key.
format: 1
studies: [zika_mrdtm, zika_pareto, zika_sde, polio_beta, dengue_laplace]
samples: 100000
seed: 1
