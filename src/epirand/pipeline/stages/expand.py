"""Expand a model by the random differential transform, and take expectations."""

from epirand.model.canonical import from_document
from epirand.pipeline.job import Job
from epirand.pipeline.packing import pack_fractions
from epirand.series.orders import KEPT_POLYNOMIALS
from epirand.series.rdtm import Transform


def run(job: Job) -> None:
    model = from_document(job.spec["model"])
    transform, states = Transform(model, job.spec["order"]), {}
    for state in job.spec.get("states", model.states):
        polynomials = transform.coefficients[state][:KEPT_POLYNOMIALS]
        states[state] = {
            "mean": pack_fractions(transform.mean(state)),
            "polynomials": [[[str(c), powers] for c, powers in u.terms()] for u in polynomials],
        }
        if "variance" in job.spec:
            low, high = job.spec["variance"]
            states[state]["covariance_sum"] = pack_fractions(
                transform.variance(state, low, 2 * low)
            )
            states[state]["variance"] = pack_fractions(transform.variance(state, high, high))
    job.keep({"model": job.spec["model"], "states": states})
