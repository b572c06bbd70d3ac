"""Chooses a sample's plots, and says how to read each."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from io import BytesIO
from typing import Any

import numpy as np

from ..._pipeline import Call
from ..._pipeline.variables import label_of
from ..._reading import Layout, Samples, name_sources
from ..._request.quantities import kinds_asked_for
from ..document import Block, Plot
from ..sample import Sample

_MOST_OVERLAID = 3
_HOW_TO_READ = {
    "return": "Read the level for a return period off the line. The band is its confidence limits, "
    "which widen beyond the last dot.",
    "density": "The bars are the data, and each line is a fit. Look for a second peak, or for bars "
    "that every line misses.",
    "cdf": "The dots are the share that has failed by each age, and each coloured line is a fit. "
    "Where those lines part, the choice of family matters.",
}


def plots(sample: Sample) -> list[Block]:
    fitted = [place for place in sample.ranking if not np.isnan(sample.fits[place]["aic"])]
    if not fitted or sample.verdicts.zeros_exclude:
        return []
    call, name = sample.part.call, sample.fits[fitted[0]]["dist"]
    # Only the labels of these columns are needed, so the report holds no more of the user's data.
    given = sample.study.given
    labels = {"factors": label_of(name_sources(given).get("factors[0]")) or None}
    labels["upper"] = None if given.get("upper") is None else label_of(given["upper"])

    def plot(places: list[int], kind: str, caption: str) -> Plot:
        candidates = [call.candidates[place] for place in places]
        settings = call.settings | {"adjust": None}
        own = replace(call, purpose="plot", candidates=candidates, settings=settings)
        return Plot(partial(_png, own, *sample.data, kind, labels), caption)

    first = (
        f"The dots are the data, and the line is the {name} fit. If it is right, they follow the "
        "line, and stay within the band if one is drawn. Look for a bend, or a tail that strays."
    )
    if sample.census.below and not sample.variable.can_fail:
        first += " The lowest dot may stand for the non-detects."
    is_lifetime = sample.variable.can_fail and not sample.part.requests[0].distribution.discrete
    kind = "cdf" if is_lifetime else "density"
    if any(asked.is_of_maxima for asked in kinds_asked_for(call.wanted)):
        kind = "return"
    overlaid = fitted[: 1 if kind == "return" else _MOST_OVERLAID]
    return [plot(fitted[:1], "probability", first), plot(overlaid, kind, _HOW_TO_READ[kind])]


@np.errstate(all="ignore")
def _png(
    call: Call, samples: Samples, layout: Layout, kind: str, labels: Mapping[str, Any]
) -> bytes:
    from matplotlib.figure import Figure

    from ..._pipeline.plots import checked_style, draw_samples

    # A figure that pyplot does not know of opens no window, and needs no closing.
    figure = Figure(figsize=(5.4, 4.3), layout="constrained")
    style = checked_style(
        call, kind, None if kind == "cdf" else "test", False, figure.add_subplot()
    )
    draw_samples(call, call.requests(), samples, layout, style, labels)
    figure.savefig(content := BytesIO(), format="png", dpi=130, metadata={"Software": None})
    return content.getvalue()
