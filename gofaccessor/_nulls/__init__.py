"""Null distributions, simulated or from a large-sample rule. Tables are in `_tables`."""

from .empirical import Empirical
from .null import Null, Verdict, verdict_of
from .rules import limit_null
from .sequential import run_sequentially, stopped_null
from .simulation import Simulation
