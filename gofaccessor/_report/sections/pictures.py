"""Chooses a sample's plots, and says how to read each."""

import numpy as np

from ..._request.quantities import kinds_asked_for
from ..document import Block, Plot
from ..drawings import fit_and_data
from ..judged import JudgedSample

_MOST_OVERLAID = 3
_HOW_TO_READ = {
    "return": "Read the level for a return period off the line. The band is its confidence limits, "
    "which widen beyond the last dot.",
    "density": "The bars are the data, and each line is a fit. Look for a second peak, or for bars "
    "that every line misses.",
    "cdf": "The dots are the share that has failed by each age, and each coloured line is a fit. "
    "Where those lines part, the choice of family matters.",
}


def plots(sample: JudgedSample) -> list[Block]:
    fitted = [place for place in sample.ranking if not np.isnan(sample.fits[place]["aic"])]
    if not fitted or sample.verdicts.zeros_exclude:
        return []
    name = sample.fits[fitted[0]]["dist"]
    first = (
        f"The dots are the data, and the line is the {name} fit. If it is right, they follow the "
        "line, and stay within the band if one is drawn. Look for a bend, or a tail that strays."
    )
    if sample.census.below and not sample.variable.can_fail:
        first += " The lowest dot may stand for the non-detects."
    is_lifetime = sample.variable.can_fail and not sample.part.requests[0].distribution.discrete
    kind = "cdf" if is_lifetime else "density"
    if any(asked.is_of_maxima for asked in kinds_asked_for(sample.part.call.wanted)):
        kind = "return"
    overlaid = fitted[: 1 if kind == "return" else _MOST_OVERLAID]
    return [
        Plot(fit_and_data(sample, fitted[:1], "probability"), first),
        Plot(fit_and_data(sample, overlaid, kind), _HOW_TO_READ[kind]),
    ]
