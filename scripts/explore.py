"""The ensembles past a paper: true moments, sampling error, quantiles, Sobol indices and R₀."""

from epirand.pipeline.entry import main

if __name__ == "__main__":
    main("explore", __doc__)
