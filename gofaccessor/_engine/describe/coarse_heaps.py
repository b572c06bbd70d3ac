"""Judges whether heaps are coarse for a sample's size. They add a variance that its cells miss.

Their bias stays as the sample grows, so in standard errors it grows as √n. The constants come from
`validation/auto_resolution.py`.
"""

import numpy as np

from ..._catalogue import SMOOTH, Test
from ..._samples import Block
from ..._statistics.smooth import shift_by_noise
from ..._types import Array
from .facts import Facts

NARROW_REJECTION = "The heaps alone could account for a rejection as narrow as this"
# Past these, times 1/√n, one end of a 95% interval misses about 5% of the time.
_MOST_VARIANCE, _MOST_SAWTOOTH = 0.35, 0.35
# A 5% test rejects about 8% of true samples if this is added to its statistic's square root.
_HARMLESS = 0.2
# A family may absorb the excess variance, but past this, times 1/√n, the heaps' places tell too.
_MOST_ABSORBED = 0.9


def spoil_a_fit(facts: Facts) -> Array:
    """Whether they bias the estimates of a family too much for its limits."""
    return np.sqrt(facts.events) * facts.recording.excess_variance > _MOST_VARIANCE


def spoil_the_cdf(facts: Facts) -> Array:
    """Whether they move the data's own CDF too much for its limits."""
    return np.sqrt(facts.events) * facts.recording.sawtooth > _MOST_SAWTOOTH


def added_by_heaps(test: Test, block: Block, facts: Facts) -> Array:
    """The most that they may add to the square root of the statistic, beyond what is harmless."""
    root, (_, _, variance, sawtooth) = np.sqrt(facts.events), facts.recording
    if not variance.any():
        return np.zeros(len(root))
    if test is SMOOTH:  # It hardly sees the sawtooth.
        added = 2 * root * np.nan_to_num(shift_by_noise(block, variance))
        added += (root * variance - _MOST_ABSORBED).clip(min=0) / 2
    else:
        added = root * (variance + sawtooth)
    return (added - _HARMLESS).clip(min=0)
