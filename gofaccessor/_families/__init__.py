"""The families that can be fitted and tested. `base/family.py` says what a family is."""

from .base.family import Family
from .base.fit import Ending, Fit, Tails
from .registry import FAMILIES, find_family
