"""The parts that every family is composed of."""

from .distribution import Distribution, Tails
from .domain import POSITIVE, PROBABILITY, REAL, Domain
from .family import Family, Nested, Traits
from .fit import Ending, Fit
from .fitter import Fitter, Known, Parametrisation, Problem, by_moments
