"""Turn expected series into closed forms: as they are, or by Laplace–Padé."""

from dataclasses import astuple

from epirand.model.canonical import from_document
from epirand.model.evaluation import to_float
from epirand.pipeline.job import Job
from epirand.pipeline.packing import unpack_fractions
from epirand.series.closed_form import series_form
from epirand.series.edits import edited
from epirand.series.pade import laplace_pade


def run(job: Job) -> None:
    forms = {}
    for name, request in job.spec["requests"].items():
        expansion = job.fetch(request["expansion"])
        own = expansion["states"][request["state"]]
        series = unpack_fractions(own["mean"])[: request["terms"]]
        for k, formula in request["edits"].items():
            series[int(k)] = edited(from_document(expansion["model"]), formula, series[int(k)])
        form = (
            laplace_pade(series, tuple(request["pade"])) if request["pade"] else series_form(series)
        )
        forms[name] = {
            "coefficients": [to_float(value) for value in series],
            "modes": [astuple(mode) for mode in form.modes],
            "polynomials": own["polynomials"],
        }
    job.keep(forms)
