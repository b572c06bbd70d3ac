import matplotlib
import numpy as np
import pytest
from hypothesis import settings

import gofaccessor as gof
from gofaccessor._math.jit import Kernel

matplotlib.use("Agg")
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")
# The suite runs in a process for each core. Tests of threads ask for them.
gof.set_options(progress=False, threads=1)
# Otherwise the last digits would depend on the tests that ran before. test_uncompiled.py checks
# that the other path agrees.
Kernel.forced = True


@pytest.fixture
def rng():
    return np.random.default_rng(0)


@pytest.fixture
def fluid():
    return gof.datasets.load("insulating_fluid")


@pytest.fixture
def fans():
    return gof.datasets.load("generator_fans")


@pytest.fixture
def kevlar():
    return gof.datasets.load("kevlar")["hours"]


def pytest_addoption(parser):
    about = "run every case of tests/common, and not only a seeded share"
    parser.addoption("--every-case", action="store_true", help=about)
