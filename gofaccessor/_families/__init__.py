"""The families that can be fitted and tested. `base/family.py` says what a family is."""

from .base import PROBABILITY, REAL, Distribution, Domain, Ending, Family, Fit, Nested, Tails
from .base.fit import FAILURES, IS_FAILURE
from .from_scipy.frozen import SPECIFIED
from .registry import ALL_CONTINUOUS, DEFAULT_FAMILIES, FAMILIES, find_family, is_named
