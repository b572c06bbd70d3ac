import numpy as np
import pytest

from gofaccessor._data import Intervals, is_stopped_at_failures, observed_ranks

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
