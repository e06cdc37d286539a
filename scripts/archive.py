"""Write the supplement."""

from epirand.pipeline.entry import main

if __name__ == "__main__":
    main("archive", __doc__)
