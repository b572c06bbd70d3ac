"""The data's own distribution, with no family. Plots, the gap and "empirical" all read it."""

from .beta_product import BetaProduct
from .choice import risk_tables
from .clusters import InClusters
from .gap import Gaps
from .mean import OwnMean
from .quantities import EmpiricalLimits, probability_limits, quantile_limits
from .risk_table import RiskTable
