import limits
import numpy as np
import pytest

from gofaccessor._data import Intervals, is_stopped_at_failures, observed_ranks
from tests.helpers import margin, numbers

INF = np.inf


def sample(*columns, **more):
    """Each column is a lower bound, an upper bound and a number of units."""
    return Intervals(*np.array(columns, float).T[:, None], **more)


@pytest.mark.parametrize(
    ("columns", "is_stopped", "ranks"),
    [
        ([(4, INF, 7), (4, 4, 1), (2, 2, 2)], True, [1, 2, 3]),
        ([(0, 2, 3), (2, 2, 1), (2, 5, 4), (5, 5, 1), (9, INF, 0)], True, [4, 9]),
        ([(2, 2, 1), (4, 4, 1)], False, [1, 2]),
        ([(2, 2, 1), (2, INF, 3), (4, 4, 1), (4, INF, 3)], True, []),
        ([(2, 2, 1), (4, 4, 1), (5, INF, 3)], False, []),
        ([(2, 2, 1), (3, INF, 1), (4, 4, 1), (4, INF, 3)], False, []),
    ],
)
def test_what_is_a_test_stopped_at_failures(columns, is_stopped, ranks):
    assert is_stopped_at_failures(sample(*columns), 0).any() == is_stopped
    assert np.trim_zeros(observed_ranks(sample(*columns), 0, 5)[0]).tolist() == ranks


def test_each_stress_is_a_test_of_its_own():
    design = np.array([[[-1.0, -1, 1, 1]]])
    data = sample((4, 4, 1), (4, INF, 3), (2, 2, 1), (4, INF, 3), design=design)
    assert is_stopped_at_failures(data, 0).tolist() == [[True, True, False, False]]


@pytest.mark.parametrize(
    ("case", "samples"),
    [
        ("B1, 20 units stopped at the next check after the 3rd failure", 1500),
        ("`weibull_limited` CDF within the data, about 25 failures", 300),
    ],
)
def test_limits_hold_where_the_failures_decide_what_is_done(case, samples):
    *missed, ok = limits.misses(limits.HARD_CASES[case], samples, confidence=0.95)
    assert ok > 0.99
    assert max(missed) < 0.025 + margin(0.025, samples)


def test_a_stop_soon_after_a_failure_takes_in_the_limits_of_a_stop_at_it():
    def limits_of(stop):
        x = [20.0, 31, 40] + [stop] * 17
        return numbers(x, "weibull", event=np.arange(20) < 3, quantile=0.01)[0, 1:]

    assert limits_of(40.5)[0] == pytest.approx(limits_of(40)[0])
    assert limits_of(200)[0] != pytest.approx(limits_of(40)[0])
