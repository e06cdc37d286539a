"""Hold every Laplace–Padé approximant of the mean, and the variance by RDTM, against the truth."""

from epirand.pipeline.entry import main

if __name__ == "__main__":
    main("scan", __doc__)
