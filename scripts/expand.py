"""Expand a model by the random differential transform, and take expectations."""

from epirand.pipeline.entry import main

if __name__ == "__main__":
    main("expand", __doc__)
