"""Confidence limits for any function of any fit. `choice.py` picks the method for each sample."""

from .choice import find_limits
from .likelihood_ratio import LimitSearch, by_likelihood_ratio
from .no_failures import one_sided_limits, value_at_chance
from .target import Pivots, Target
