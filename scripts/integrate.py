"""Integrate one shard of an ensemble and reduce it to the moments of its batches."""

from epirand.pipeline.entry import main

if __name__ == "__main__":
    main("integrate", __doc__)
