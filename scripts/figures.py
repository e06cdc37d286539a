"""Draw a study's figures."""

from epirand.pipeline.entry import main

if __name__ == "__main__":
    main("figures", __doc__)
