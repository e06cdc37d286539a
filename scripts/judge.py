"""Give the verdict on each number that a paper prints."""

from epirand.pipeline.entry import main

if __name__ == "__main__":
    main("judge", __doc__)
