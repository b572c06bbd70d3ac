"""Argument checks, settings, and the threads that share a call's work."""

from .checks import as_list, first_few, in_seconds, number_between, one_of, suggest
from .interrupts import stop_if_abandoned
from .options import Options, current_options
from .output import printable, warn
from .workers import Workers, check_executor
