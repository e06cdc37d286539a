"""Turn expected series into closed forms: as they are, or by Laplace–Padé."""

from epirand.pipeline.entry import main

if __name__ == "__main__":
    main("resum", __doc__)
