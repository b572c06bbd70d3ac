"""Confidence limits for any quantity of any fit. `choice.py` picks the method for each sample."""

from .choice import find_limits
from .future_failures import FutureFailures
from .likelihood_ratio import LimitSearch
from .no_failures import one_sided_limits
from .ratio import Ratio
from .target import Target
