"""One record per test. The engine, `list_tests`, the tables and the test suite all read these."""

from .general import HAZARD
from .lookup import choose_tests, find_test, tests_for
from .records import SIGNS, Tail, Test
