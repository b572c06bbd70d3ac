"""The families that can be fitted and tested. `base/family.py` says what a family is."""

from .base import PROBABILITY, REAL, Distribution, Domain, Ending, Family, Fit, Tails
from .registry import FAMILIES, find_family
