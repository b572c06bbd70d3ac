"""The parts that every family is composed of."""

from .distribution import NARROW, Distribution, Tails
from .domain import POSITIVE, PROBABILITY, REAL, Domain
from .draws import sorted_exponentials, sorted_gammas, sorted_normals, thrown_into_bins
from .family import Family, Nested, Traits
from .fit import Ending, Fit
from .fitter import FitsAt, Fitter, Known, Parametrisation, Problem, by_moments
