"""The ensembles past a paper: sampling error, quantile bands, Sobol indices and R₀."""

from epirand.pipeline.entry import main

if __name__ == "__main__":
    main("explore", __doc__)
