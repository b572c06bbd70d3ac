"""One record per test. The engine, `list_tests`, the tables and the test suite all read these."""

from .general import BAND, HAZARD, SMOOTH
from .lookup import choose_tests, find_test, selection, tests_for
from .records import SIGNS, ChiSquare, Points, Scaling, StandardNormal, Tail, Test
