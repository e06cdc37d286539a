"""Solve a run that keeps whole paths: deterministic, member, restarted or step_halving."""

from epirand.pipeline.entry import main

if __name__ == "__main__":
    main("solve", __doc__)
