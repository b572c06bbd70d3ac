"""Numerical tools: compilation, derivatives, special functions and an optimiser."""

from .jets import Number, constant, formula, store, value_of, variable, where
from .jit import inline, inline_in_order, kernel
from .newton import Objective, maximize
from .special import exp, expm1, log, log1p, log_complement, normal_tails, polynomial, sqrt
