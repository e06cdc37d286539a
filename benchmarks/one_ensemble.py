"""Print the seconds and the peak megabytes of one ensemble, in a process of its own."""

import re
import sys
from pathlib import Path

from measure import timed

import epirand


def peak_megabytes() -> float:
    # getrusage would report the peak of the process that started this one.
    status = Path("/proc/self/status").read_text()
    return int(re.findall(r"VmHWM:\s*(\d+)", status)[0]) / 1024


if __name__ == "__main__":
    model = epirand.load_model(sys.argv[1])
    seconds, _ = timed(lambda: epirand.simulate(model, samples=int(sys.argv[2]), threads=1), 3)
    print(seconds, peak_megabytes())
