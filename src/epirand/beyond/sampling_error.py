"""The error of the mean against the number of members, for random and Sobol points."""

import numpy as np

from epirand.ensemble.moments import Moments
from epirand.ensemble.runner import Ensemble
from epirand.model.evaluation import Array
from epirand.model.model import Model
from epirand.sampling.design import SAMPLERS, Design
from epirand.sampling.draws import Block, blocks

REPEATS = 8


def sizes_up_to(largest: int) -> list[int]:
    return sorted({max(largest >> shift, 2) for shift in (0, 2, 4, 6)})


def sampling_errors(model: Model, largest: int, seed: int, truth: Moments) -> dict[str, Array]:
    """For each sampler, by size and state: the root mean square error over times and repeats.

    It is in units of the state's standard deviation, so n random members give 1/√n. A smaller
    set is the start of a larger one, which for Sobol points is itself a Sobol set.
    """
    ensemble, sizes = Ensemble(model, seed), sizes_up_to(largest)
    sd = np.where(np.isnan(truth.kurtosis), np.nan, np.sqrt(truth.variance))
    defined = np.maximum(np.isfinite(sd).sum(axis=0), 1)
    errors = {}
    for sampler in SAMPLERS:
        squares = np.zeros((len(sizes), len(model.states)))
        for block in blocks(model.random, Design(REPEATS * largest, seed, sampler, REPEATS)):
            for row, size in enumerate(sizes):
                draws = {name: values[:size] for name, values in block.draws.items()}
                (moments,) = ensemble.batches([Block(0, block.members[:size], draws)])
                squares[row] += np.nansum(((moments.mean - truth.mean) / sd) ** 2, axis=0)
        errors[sampler] = np.where(squares > 0, np.sqrt(squares / REPEATS / defined), np.nan)
    return errors
