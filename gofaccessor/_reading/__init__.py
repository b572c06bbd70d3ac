"""Finds and reads the columns that a call is about."""

from .clocks import Clock
from .columns import choose_columns
from .companions import name_sources
from .groups import Grouped, ungroup
from .layout import Layout, column_name
from .samples import Samples, gather
from .values import as_float, is_duration
