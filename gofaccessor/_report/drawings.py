"""A report's pictures, each as a function that draws it and gives a PNG file."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from io import BytesIO
from typing import Any

import numpy as np

from .._pipeline import Call
from .._pipeline.variables import label_of
from .._reading import Layout, Samples, name_sources
from .sample import Sample


def fit_and_data(sample: Sample, places: list[int], kind: str) -> Callable[[], bytes]:
    """The sample against the families at these places."""
    call, given = sample.part.call, sample.study.given
    # Only these columns' labels are needed, so the report holds no more of the user's data.
    labels = {"factors": label_of(name_sources(given).get("factors[0]")) or None}
    labels["upper"] = None if given.get("upper") is None else label_of(given["upper"])
    candidates = [call.candidates[place] for place in places]
    settings = call.settings | {"adjust": None}
    # The test of the family that was tried last suits the earlier ones too.
    test = sample.part.requests[max(places)].tests[0].name if sample.part.defaults else call.tests
    own = replace(call, purpose="plot", candidates=candidates, tests=test, settings=settings)
    return partial(_png, own, *sample.data, kind, labels)


@np.errstate(all="ignore")
def _png(
    call: Call, samples: Samples, layout: Layout, kind: str, labels: Mapping[str, Any]
) -> bytes:
    from .._pipeline.plots import checked_style, draw_samples
    from .._plots.figure import standard_figure

    with standard_figure(5.4, 4.3) as figure:
        band = None if kind == "cdf" else "test"
        style = checked_style(call, kind, band, False, figure.add_subplot())
        draw_samples(call, call.requests(), samples, layout, style, labels)
        figure.savefig(content := BytesIO(), format="png", dpi=130, metadata={"Software": None})
    return content.getvalue()
