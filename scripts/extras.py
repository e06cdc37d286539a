"""Write the tables and figures that go past a paper."""

from epirand.pipeline.entry import main

if __name__ == "__main__":
    main("extras", __doc__)
