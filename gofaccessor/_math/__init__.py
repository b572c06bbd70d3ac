"""Numerical tools: compilation, derivatives, special functions, an optimiser and inversion."""

from .batches import VALUES_PER_BATCH, alike, batches
from .inversion import LARGEST_COUNT, least_whole_number, solve_increasing
from .jets import Number, anywhere, constant, either, store, value_of, variable, where
from .jit import compiled_kernel, kernel, kernel_or
from .marks import formula, inline, inline_in_order
from .newton import LONG_STEP, SHORT_STEP, Maximum, ProfilePoint, Search, maximize, maximize_profile
from .objective import Evaluation, Objective, covariance, evaluate, standard_errors, symmetric
from .special import block_exp, exp, expm1, log, log1p, log_complement, polynomial, softplus, sqrt
