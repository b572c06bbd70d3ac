import pytest
from matplotlib import pyplot

from tests.common.cases import EQUIVALENTS, KINDS, cases


def pytest_generate_tests(metafunc):
    for name, kinds in (("case", KINDS), ("equivalent_case", EQUIVALENTS)):
        if name in metafunc.fixturenames:
            every = metafunc.config.getoption("--every-case")
            metafunc.parametrize(name, cases(kinds, every), ids=str)


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    pyplot.close("all")
