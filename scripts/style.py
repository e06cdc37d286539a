"""Work out the figures' style."""

from epirand.pipeline.entry import main

if __name__ == "__main__":
    main("style", __doc__)
