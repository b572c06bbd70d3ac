"""The second stage: fits a block, and records its estimates and how each fit ended."""

import numpy as np

from .._data import Design
from .._families import Ending, Fit
from .._request import Request
from .._samples import Kind
from .._types import Array
from .describe.facts import Facts
from .describe.parts import Part
from .outcome import Outcome


def fit(request: Request, outcome: Outcome, part: Part, facts: Facts, samples: Array) -> None:
    found = reported_fit(part, facts)
    outcome.n_parameters[samples] = len(request.family.estimated)
    if part.design is not None:
        labelled = slice(part.design.used.shape[1] - len(request.covariate_labels), None)
        outcome.coefficients[samples] = _coefficients(part.design, found)[:, labelled]
        outcome.n_parameters[samples] += part.design.used.sum(axis=1)
        found = found._replace(extra=found.extra[:, :0])
    if not (is_found := found.found).all():  # a closed form fails only by overflowing
        failure = np.where(found.ending > Ending.spacings, found.ending, Ending.overflow)
        found = found.ended(np.where(is_found, found.ending, failure))
    outcome.fit.put(samples, found)


def reported_fit(part: Part, facts: Facts) -> Fit:
    """A sample that turns out complete gets a complete one's estimates: sigma divides by n − 1."""
    block, found = part.block, part.block.fit
    if Kind.INTERVALS not in block.scheme.kinds or part.design is not None:
        return found
    data = block.intervals
    complete = (facts.n_censored[part.rows] == 0) & (data.lower == data.upper).all(axis=1)
    if data.entry is not None:
        complete &= (data.entry <= block.family.bottom).all(axis=1)
    if data.cutoff is not None:
        complete &= (data.cutoff == np.inf).all(axis=1)
    shrinkage = block.family.likeliest(found, facts.n[part.rows]).scale / found.scale
    return found._replace(scale=found.scale / np.where(complete, shrinkage, 1))


def _coefficients(design: Design, found: Fit) -> Array:
    used, slopes = design.used, found.extra
    if slopes.shape[1] < used.shape[1]:  # the block holds no redundant regressor
        slopes = np.zeros((len(slopes), used.shape[1]))
        slopes[:, used[0]] = found.extra
    return np.where(found.found[:, None], design.coefficients(slopes), np.nan)
