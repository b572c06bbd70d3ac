import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import gofaccessor as gof
from gofaccessor._catalogue import shipped
from gofaccessor._catalogue import tests_for as catalogue
from gofaccessor._families import FAMILIES
from gofaccessor._families.from_scipy.frozen import SPECIFIED
from gofaccessor._runtime import Workers
from gofaccessor._tables.grid import simulation_at
from gofaccessor._tables.lookup import SHIPPED, find_tables
from gofaccessor._tables.published import asymptotic_null
from tests.helpers import margin, one

CHEN_LEVELS = np.array([0.1, 0.05, 0.01, 0.005, 0.001])
CHEN_TABLE_1 = {
    2: [0.5360, 0.6543, 0.8349, 0.8815, 0.9459],
    5: [0.2595, 0.3185, 0.4568, 0.5135, 0.6278],
    10: [0.1373, 0.1644, 0.2316, 0.2625, 0.3361],
    20: [0.0683, 0.0791, 0.1062, 0.1188, 0.1506],
    33: [0.0403, 0.0456, 0.0586, 0.0646, 0.0799],
    40: [0.0328, 0.0368, 0.0465, 0.0509, 0.0621],
}


def shipped_null(family, name, n, param=1.0, samples=1):
    test = next(test for test in catalogue(family) if test.name == name)
    table = next(find_tables(family, test, None))[test.key]
    point = np.full(samples, n, float), np.full(samples, param)
    assert table.covers(*point).all(), name
    return table.null(*point)


@pytest.mark.parametrize("n", CHEN_TABLE_1)
def test_chens_table(n):
    # Chen does not state his number of replicates, so it is taken to be ours.
    pvalues = shipped_null(SPECIFIED, "chen", n, samples=5).pvalue(np.array(CHEN_TABLE_1[n]))
    assert (abs(pvalues - CHEN_LEVELS) < margin(CHEN_LEVELS, 400_000, 400_000)).all()


@pytest.mark.parametrize(
    ("dist", "point"), [("normal", 0.752), ("exponential", 1.321), ("weibull", 0.757)]
)
def test_stephens_large_sample_points(dist, point):
    pvalue = shipped_null(FAMILIES[dist], "ad", 10**6).pvalue(np.array([point]))
    assert_allclose(pvalue, 0.05, atol=margin(0.05, 400_000))


@pytest.mark.parametrize("n", [4, 37, 777, 10**6])
def test_the_exact_kolmogorov_law(n):
    levels = np.array([0.003, 0.045, 0.33, 0.71, 0.97])
    pvalues = shipped_null(SPECIFIED, "ks", n, samples=5).pvalue(stats.kstwo.isf(levels, n))
    assert (abs(pvalues - levels) < margin(levels, 400_000)).all()


@pytest.mark.parametrize("name", shipped.GRIDS)
def test_tables_are_not_stale(name):
    """Today's kernels, off the grid, against every shipped table of a family."""
    family, n, n_sim = FAMILIES.get(name, SPECIFIED), 33, 40_000
    param = {"gamma": 0.7, "akash": 0.9, "geometric": 0.12, "weibull3": 3.2}.get(name)
    param = param or (0.2 if family.traits.table_parameter else None)
    tests, tabulated = shipped.shipped_tests(name), shipped.GRIDS[name].n_sim
    with Workers.from_options() as workers:
        fresh = simulation_at(family, n, param, n_sim, seed=5).run(tests, workers)
    for test in tests:
        table = shipped_null(family, test.name, n, param or 1.0)
        for alpha in (0.02, 0.3):
            for bound in filter(np.isfinite, table.interval(alpha)):
                found = fresh[test.key].pvalue(bound).item()
                sides = len(fresh[test.key].sides)
                assert abs(found - alpha) < sides * margin(alpha / sides, n_sim, tabulated), (
                    test.name
                )


def test_shipped_files_are_complete_and_small():
    count = 0
    for name, grid in shipped.GRIDS.items():
        family = FAMILIES.get(name, SPECIFIED)
        for test in shipped.shipped_tests(name):
            table = gof.TableStore(SHIPPED / name).open(
                name if name in FAMILIES else stats.norm(), test.name
            )
            assert table["n"].values.tolist() == [
                n for n in grid.sizes if n >= max(family.min_n, test.min_n)
            ]
            cells = sum(len(grid.params_at(n) or [None]) for n in table["n"].values)
            assert np.count_nonzero(table["replicates"]) == cells
            assert table.attrs["n_sim"] == grid.n_sim
            count += 1
    assert count == len(list(SHIPPED.rglob("*.*")))
    assert sum(path.stat().st_size for path in SHIPPED.rglob("*.*")) < 10e6


def test_the_floor_is_that_of_a_simulation(rng):
    x = rng.lognormal(0, 3, 200)
    assert one(x, "exponential")["pvalue"] == 1 / 400_001
    assert one(x, "exponential", "weibull_score")["pvalue"] == 2 / 400_001
    assert gof.critical_values("exponential", "ad", 200, alpha=1e-6)["upper"] == np.inf


def test_a_million_values_need_no_simulation(rng):
    weibull, normal = pd.Series(rng.weibull(2, 10**6)), pd.Series(rng.normal(size=10**6))
    result = pd.concat(
        [
            weibull.gof.test("weibull", ["ks", "ad", "chen", "ks_plus", "mw_wald+pgw_wald_me"]),
            normal.gof.test("normal", ["shapiro", "jarque_bera", "ks_minus"]),
        ]
    )
    assert set(result["method"]) == {"table"}
    assert result["pvalue"].min() > 1e-3


def test_no_extrapolation_in_the_parameter(rng):
    x = rng.gamma(0.02, size=20)
    assert one(x, "gamma", n_sim=99)["method"] == "bootstrap"
    with pytest.raises(ValueError, match="covers n = 20 and shape = "):
        one(x, "gamma", method="table")


def test_rules_published_as_points_pass_through_them():
    for name in ("akash", "geometric"):
        for test in catalogue(FAMILIES[name]):
            if points := getattr(test.asymptotic, "critical", None):
                null = asymptotic_null(test, np.full(len(points), 50), np.ones(len(points)))
                assert_allclose(null.pvalue(np.array(list(points.values()))), list(points), 1e-9)
                assert_allclose(null.interval(0.05)[1], points[0.05])
