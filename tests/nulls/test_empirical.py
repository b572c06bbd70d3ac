import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from gofaccessor._nulls.empirical import Empirical


def test_counts_the_sample_itself_and_near_ties():
    replicates = np.arange(1.0, 10)
    statistics = np.array([0.5, 8 + 1e-12, 8.01, 99, np.nan])
    np.testing.assert_allclose(
        Empirical(replicates, "upper").pvalue(statistics), [1, 0.3, 0.2, 0.1, np.nan]
    )
    np.testing.assert_allclose(
        Empirical(replicates, "two-sided").pvalue(np.array([0, 5, 9.0])), [0.2, 1, 0.4]
    )


def test_failed_replicates_count_on_neither_side():
    null = Empirical(np.array([1, 2, np.nan, 3, np.nan]), "upper")
    assert (null.replicates, null.pvalue(np.array([9.0])).item()) == (3, 0.25)


@given(
    replicates=st.lists(st.integers(-4, 4), min_size=1, max_size=200),
    tail=st.sampled_from(["upper", "lower", "two-sided"]),
    percent=st.integers(1, 99),
)
def test_pvalues_and_critical_values_agree_among_atoms(replicates, tail, percent):
    null, statistics = Empirical(np.array(replicates) / 3, tail), np.arange(-10, 11) / 6
    lower, upper = null.interval(percent / 100)
    outside = (statistics < lower) | (statistics > upper)
    assert ((null.pvalue(statistics) <= percent / 100) == outside).all()
