"""Judges whether heaps are coarse for a sample's size. They add a variance that its cells miss.

Their bias stays as the sample grows, so in standard errors it grows as √n. The constants come from
`validation/auto_resolution.py`.
"""

import numpy as np

from ..._catalogue import SMOOTH, Test
from ..._types import Array
from .facts import Facts

NARROW_REJECTION = "The heaps alone could account for a rejection as narrow as this"
# Past these, times 1/√n, one end of a 95% interval misses about 5% of the time.
_MOST_VARIANCE, _MOST_SAWTOOTH = 0.35, 0.35
# These are the most that a unit of each adds to the square root of a statistic, over √n.
_BY_VARIANCE, _BY_SAWTOOTH = 1.0, 1.0


def spoil_a_fit(facts: Facts) -> Array:
    """Whether they bias the estimates of a family too much for its limits or for `smooth`."""
    return np.sqrt(facts.events) * facts.recording.excess_variance > _MOST_VARIANCE


def spoil_the_cdf(facts: Facts) -> Array:
    """Whether they move the data's own CDF too much for its limits or for `hazard`."""
    return np.sqrt(facts.events) * facts.recording.sawtooth > _MOST_SAWTOOTH


def added_by_heaps(test: Test, facts: Facts) -> Array:
    """The most that they may add to the square root of the statistic, or 0 if they are fine."""
    added, is_coarse = _BY_VARIANCE * facts.recording.excess_variance, spoil_a_fit(facts)
    if test is not SMOOTH:
        added = added + _BY_SAWTOOTH * facts.recording.sawtooth
        is_coarse |= spoil_the_cdf(facts)
    return np.where(is_coarse, np.sqrt(facts.events) * added, 0)
