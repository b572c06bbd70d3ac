"""Small jobs run without compiling, and must give the results that compiled code does."""

from functools import partial

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import gofaccessor as gof
from gofaccessor._families import FAMILIES, Fit, find_family
from gofaccessor._limits.search import OFFSET_TOLERANCE, ROOT_TOLERANCE
from gofaccessor._math import Search
from gofaccessor._math.jit import forcing
from gofaccessor._nulls import Simulation
from gofaccessor._statistics import hazard
from tests.common.cases import KINDS, Case, as_call, lives
from tests.common.test_common import NOTHING_TO_ESTIMATE, REFUSAL, unless
from tests.helpers import dataset, quietly


def both_ways(call):
    # Compiled code goes first, and leaves its simulated pivots in their cache.
    with forcing(compiled=True):
        compiled = call()
    with forcing(compiled=False):
        return compiled, call()


def assert_agree(compiled, uncompiled):
    """Every label and status is equal, and so are the numbers of a regular fit, to 1e-8.

    A limit is where a search stops, and one may stop by r* while the other stops by its bracket,
    about two standard errors out. An interval spans about four.
    """
    numbers = compiled.select_dtypes(float).columns
    labels = compiled.columns.drop([*numbers, "n_sim"], errors="ignore")
    pd.testing.assert_frame_equal(compiled[labels], uncompiled[labels])
    # The Laplace's maximum is at a kink.
    is_regular = (compiled["fitted_by"] == "likelihood") & (compiled["dist"] != "laplace")
    expected, found = (
        each[is_regular & (each["status"] == "ok")] for each in (compiled, uncompiled)
    )
    for name in numbers.difference(["lower", "upper"]):
        assert_allclose(found[name], expected[name], 1e-8, 1e-8, err_msg=name)
    tolerance = ROOT_TOLERANCE + OFFSET_TOLERANCE * (1 + 2)
    for name in numbers.intersection(["lower", "upper"]):
        error = (expected["upper"] - expected["lower"]) / 4
        assert (abs(found[name] - expected[name]) <= tolerance * error).all(), name


def calls_of(case):
    """The case's `compare` and `estimate`, each of which returns None if it refuses the case."""
    # Failure modes take hundreds of searches, which unforced would have compiled long before.
    rng, sizes = case.rng, [12] if case.has_modes else [5, 25]
    samples = [KINDS[case.kind](lives(rng, n, case.discrete), rng) for n in sizes]
    groups, arguments = as_call(samples)
    arguments["fixed"] = case.fixed
    compare = partial(groups.gof.compare, [case.dist], n_sim=3, **arguments)
    estimate = partial(groups.gof.estimate, case.dist, cdf=8, **arguments)
    refusals = f"{REFUSAL}|{NOTHING_TO_ESTIMATE}"
    return partial(unless, refusals, compare), partial(unless, refusals, estimate)


def allowing_for_replicates(case, compiled, uncompiled):
    """The uncompiled result, with the compiled one's columns that rest on irregular replicates.

    A replicate of a handful of values can have so flat a likelihood that rounding decides its fit.
    """
    if case.has_modes:
        # Two modes can leave `hazard` with nearly singular information, which it holds above 1e-12.
        # That magnifies the rounding error of its numerical derivatives up to a millionfold.
        tolerance = np.finfo(float).eps / hazard._STEP * 1e6
        is_regular = (compiled["fitted_by"] == "likelihood") & (compiled["status"] == "ok")
        assert_allclose(
            *(each["statistic"][is_regular] for each in (uncompiled, compiled)), tolerance
        )
        uncompiled["statistic"] = compiled["statistic"]
    if case.has_modes or find_family(case.dist).distribution.moving_support:
        simulated = ["pvalue", "reject", "critical_lower", "critical_upper", "method", "status"]
        simulated.append("departure")  # Only a rejected fit has one.
        is_small = (compiled["method"] != "table") & (compiled["n"] < 15)
        uncompiled.loc[is_small, simulated] = compiled.loc[is_small, simulated]
        # The spacings of a handful of tied values can have a ridge of maxima.
        is_open = (compiled["fitted_by"] == "spacings") & (compiled["n"] < 15)
        uncompiled.loc[is_open, "departure"] = compiled.loc[is_open, "departure"]
    return uncompiled


def test_both_paths_agree(case):
    compare, estimate = calls_of(case)
    for call in [compare] if case.has_modes else [compare, estimate]:
        compiled, uncompiled = both_ways(call)
        assert (compiled is None) == (uncompiled is None)
        if compiled is not None:
            if call is compare:
                uncompiled = allowing_for_replicates(case, compiled, uncompiled)
            assert_agree(compiled, uncompiled)


@pytest.mark.parametrize(
    ("dist", "name", "arguments"),
    [
        ("weibull", "kevlar", {}),
        ("lognormal", "kevlar", {}),
        ("gamma", "kevlar", {}),
        ("akash", "kevlar", {}),
        ("weibull", "generator_fans", {"event": "failed"}),
        ("genpareto", "port_pirie", {"columns": "metres"}),  # It is fitted by spacings.
    ],
)
def test_a_seed_gives_the_same_replicates_either_way(dist, name, arguments, monkeypatch):
    blocks, simulate = [], Simulation.block

    def recording(*args):
        blocks.append(simulate(*args))
        return blocks[-1]

    monkeypatch.setattr(Simulation, "block", recording)
    monkeypatch.setattr(Simulation, "run_shared", Simulation.run)
    test = partial(gof.test, dataset(name), dist, ["ad", "ks", "cvm"], **arguments)
    with quietly():
        both_ways(partial(test, method="simulate", n_sim=199, seed=7))
    compiled, uncompiled = (pd.DataFrame(block) for block in blocks)
    assert compiled.shape == (199, 3)
    # Near the edge of a support, rounding can stall a search this many standard errors away.
    has_an_edge = find_family(dist).distribution.moving_support
    assert_allclose(uncompiled, compiled, np.sqrt(Search().stalled) if has_an_edge else 1e-8)


def test_simulated_p_values_of_a_handful_of_values_agree_within_their_error():
    x, replicates = [8.1, 9.4, 10.2, 12.9, 17.5], 199
    with quietly():
        results = both_ways(partial(gof.test, x, "gev", fixed={"scale": 4}, n_sim=replicates))
    compiled, uncompiled = (each["pvalue"].item() for each in results)
    assert abs(compiled - uncompiled) < np.sqrt(compiled * (1 - compiled) / replicates)


def test_a_short_last_step_is_not_taken_for_the_edge_of_the_family():
    rng = Case("weibull3", None, "rounded").rng
    groups, arguments = as_call([KINDS["rounded"](lives(rng, n, False), rng) for n in (5, 25)])
    with quietly():
        results = both_ways(partial(groups.gof.estimate, "weibull3", cdf=8, **arguments))
    assert all((result["upper"] < 1).all() for result in results)


def test_a_nearly_flat_shape_s_adjustment_is_not_noise():
    test_both_paths_agree(Case("fatiguelife", None, "rounded"))


def test_a_limit_at_the_poisson_end_of_a_negative_binomial_is_not_noise():
    test_both_paths_agree(Case("negative_binomial", None, "cutoff"))


@pytest.mark.parametrize(
    ("name", "dist", "arguments"),
    [
        ("kevlar", "weibull", {}),
        ("kevlar", "akash", {}),
        ("kevlar", "normal", {"resolution": 1}),
        ("generator_fans", "weibull", {"event": "failed"}),
        ("inspections", "geometric", {}),
        ("inspections", "negative_binomial", {}),
        ("insulating_fluid", "exponential", {"columns": "minutes", "covariates": "log_kv"}),
    ],
)
def test_every_statistic_agrees(name, dist, arguments):
    with quietly():
        assert_agree(
            *both_ways(partial(gof.compare, dataset(name), [dist], "all", n_sim=1, **arguments))
        )


def test_the_gamma_s_tails_agree_where_one_array_needs_every_formula():
    shapes = np.array([0.01, 3.0, 400.0, 2e5])
    y = shapes[:, None] * np.array([0, 1e-9, 0.5, 0.999, 1.01, 3, 500, np.nan])
    with np.errstate(all="ignore"):
        tails = partial(FAMILIES["gamma"].distribution.tails, y, Fit.of(shapes=[shapes]))
        assert_allclose(*both_ways(tails), 1e-11, 1e-14)
