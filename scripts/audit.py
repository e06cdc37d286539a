"""Write the audit of all studies."""

from epirand.pipeline.entry import main

if __name__ == "__main__":
    main("audit", __doc__)
