"""Write a study's tables."""

from epirand.pipeline.entry import main

if __name__ == "__main__":
    main("tables", __doc__)
