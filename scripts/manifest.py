"""Write the manifest."""

from epirand.pipeline.entry import main

if __name__ == "__main__":
    main("manifest", __doc__)
