from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import integrate

import gofaccessor as gof
from tests.helpers import by_row, one, quietly, statistic


def test_integrals_at_a_mean_of_ten_thousand(rng):
    k = rng.geometric(1e-4, 100)
    p = 1 / k.mean()

    def integral(gap):
        edges = 1 - np.geomspace(1, 1e-11, 60)
        pieces = pairwise(edges)
        return 100 * sum(
            integrate.fixed_quad(lambda t: gap(t) ** 2, *ends, n=20)[0] for ends in pieces
        )

    def phi(t, weights=1):
        return (weights * t[:, None] ** k).mean(axis=1)

    rpo = integral(lambda t: phi(t) - p * t / (1 - (1 - p) * t))
    bh = integral(lambda t: phi(t, k) / t - (phi(t) / t) ** 2 / p)
    assert_allclose([statistic(k, "geometric", test) for test in ("rpo", "bh")], [rpo, bh], 1e-7)


def test_a_mean_of_ten_billion_is_an_exponential_in_effect(rng):
    k = pd.Series(rng.geometric(1e-10, 40))
    result = k.gof.test("geometric", "all", n_sim=199).set_index("test")
    assert (result["status"] == "ok").all()
    assert_allclose(result["statistic"]["ad"], statistic(k, "exponential", "ad"), 1e-7)


def test_a_sum_beyond_whole_floats_is_refused():
    with quietly():
        assert one([1e17, 2e17, 5e17], "geometric")["status"] == "no_fit"


def test_gst_draws_follow_the_seed_and_the_sample_only(rng):
    rows = rng.geometric(0.3, (3, 20))
    alone = statistic(rows[1, ::-1], "geometric", "gst")
    assert by_row(rows, "geometric", "gst", n_sim=19)["statistic"][1].item() == alone
    assert statistic(rows[1], "geometric", "gst", seed=1) != alone


def test_counts_from_zero():
    k = gof.datasets.load("inspections")["inspections"]
    shifted = (k - 1).gof.test("geometric", "all", n_sim=99, options={"start": 0})
    pd.testing.assert_frame_equal(shifted, k.gof.test("geometric", "all", n_sim=99))


def test_rayner_and_best_factor():
    row = one(
        gof.datasets.load("inspections")["inspections"], "geometric", "smooth", method="asymptotic"
    )
    factor = 1 + 3.643 / 28 - 2.314 / 28**0.5 - 0.447 / (28 * (1 - row["est_p"])) ** 0.5
    assert row["critical_upper"] == pytest.approx(9.487729 * factor)
