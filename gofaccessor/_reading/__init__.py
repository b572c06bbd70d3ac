"""Finds and reads the columns that a call is about."""

from .clocks import Clock, find_clock, holds_times
from .columns import choose_columns, find_companion, lined_up, no_column, source_labels
from .companions import SEVERAL, as_companion, check_units, name_sources, refuse_expressions
from .groups import Grouped, register_on_groupbys, ungroup
from .laboratory import implied_flags
from .layout import Layout, column_name, naming_errors, row_name
from .precision import StatedNumbers
from .regressors import Extent, RegressorName, as_regressors, regressor_names
from .samples import Samples, gather, has_intervals
from .values import as_float, holds_intervals, is_duration, is_measurement
