"""Write the report page."""

from epirand.pipeline.entry import main

if __name__ == "__main__":
    main("report", __doc__)
