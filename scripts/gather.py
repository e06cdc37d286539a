"""Join the shards of an ensemble."""

from epirand.pipeline.entry import main

if __name__ == "__main__":
    main("gather", __doc__)
