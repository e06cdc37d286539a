"""Draw the parameters of one shard of an ensemble."""

from epirand.pipeline.entry import main

if __name__ == "__main__":
    main("sample", __doc__)
