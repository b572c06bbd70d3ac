from itertools import combinations

import numpy as np
from numpy.testing import assert_allclose

from gofaccessor._catalogue import find_test
from gofaccessor._families import FAMILIES
from gofaccessor._samples import Block, Scheme
from tests.helpers import margin, one


def test_conditional_pvalues_match_a_full_enumeration():
    sample, geometric = [1, 1, 2, 3, 9], FAMILIES["geometric"]
    compositions = [np.diff([0, *cuts, 16]) for cuts in combinations(range(1, 16), 4)]
    every = Block(geometric, Scheme(5), np.sort(compositions).astype(float))
    for test in ("ks", "ad", "bh"):
        row = one(sample, "geometric", test, n_sim=49_999)
        exact = np.mean(find_test(geometric, test).compute(every) >= row["statistic"] - 1e-12)
        assert row["method"] == "conditional"
        assert_allclose(row["pvalue"], exact, atol=margin(exact, 49_999))
