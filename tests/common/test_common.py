"""What every family must do. `pytest tests/common --every-case` runs all the cases."""

import re
from functools import partial

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from gofaccessor._families import FAMILIES
from tests.common.cases import EQUIVALENTS, KINDS, KNOWN, as_call, lives
from tests.helpers import quietly
from tests.plots.drawn import legend

#: The combinations that the docs rule out. Every method must refuse them alike.
REFUSAL = "is for continuous distributions|cannot be used with .*; group by them"
NOTHING_TO_ESTIMATE = "leaves nothing"
PLOTS = [
    {"kind": "probability", "band": "test"},
    {"kind": "cdf", "band": "confidence"},
    {"kind": "density"},
    {"kind": "hazard"},
    {"kind": "return", "band": None},
]


def unless(message, call):
    """The call's result, or None if it raises a ValueError with this message."""
    try:
        with quietly():
            return call()
    except ValueError as error:
        if not re.search(message, str(error)):
            raise


def distinct_failures(sample):
    failures = sample.get("event", 1) * sample.get("weights", np.ones(len(sample["x"])))
    return len(np.unique(sample["x"][failures > 0]))


def in_legend(axes, name):
    match = re.search(rf"(?:^|\s){name} (-?[\d,.]*\d(?:e[+-]\d+)?)", legend(axes))
    return float(match[1].replace(",", "")) if match else np.nan


@pytest.mark.parametrize("name", FAMILIES)
def test_every_named_family_has_cases(name):
    assert KNOWN.get(name), "give it plausible values in KNOWN"


def test_the_four_methods_agree(case):
    rng = case.rng
    samples = [KINDS[case.kind](lives(rng, n, case.discrete), rng) for n in (5, 45)]
    groups, arguments = as_call(samples)
    arguments["fixed"] = case.fixed
    test = partial(groups.gof.test, case.dist, n_sim=9, **arguments)
    compare = partial(groups.gof.compare, [case.dist], n_sim=9, **arguments)
    estimate = partial(groups.gof.estimate, case.dist, **arguments)
    plot = partial(groups.gof.plot, case.dist, n_sim=9, **arguments)

    if (tested := unless(REFUSAL, test)) is None:
        for method in (compare, estimate, plot):
            with pytest.raises(ValueError, match=REFUSAL):
                method()
        return
    with quietly():
        compared = compare()
    assert compared[tested.columns].equals(tested)
    estimates = tested.filter(regex="^(est|coef)_").rename(columns=lambda c: c.removeprefix("est_"))
    has_fit = estimates.notna().all(axis=1).to_numpy()
    assert_array_equal(compared["loglik"].notna(), has_fit)
    assert_array_equal(compared["gap"].between(0, 1), has_fit)
    assert not (compared["gap_upper"] < compared["gap"]).any()
    assert not tested["pvalue"][~has_fit].notna().any()
    assert tested["pvalue"][tested["status"] == "ok"].between(0, 1).all()

    # The maximum is a ridge at a limit of the family, and where there are too few spacings.
    is_short = np.array([distinct_failures(sample) for sample in samples]) <= estimates.shape[1]
    is_ridge = compared["fitted_by"].eq("limit") | (compared["fitted_by"].eq("spacings") & is_short)
    is_unique, estimated = ~is_ridge.to_numpy(), unless(NOTHING_TO_ESTIMATE, estimate)
    for name, rows in estimated.groupby("quantity") if estimated is not None else ():
        # One parameter can be estimated from one value or from equal ones, which no test takes.
        is_refused = tested["status"].isin(["constant", "too_few"]).to_numpy() & ~has_fit
        both = ~(is_refused & (estimated["quantity"].nunique() == 1))
        assert_array_equal(rows["estimate"].notna()[both], has_fit[both])
        assert_array_equal(rows["fitted_by"][both], compared["fitted_by"][both])
        unique = is_unique & both
        assert_allclose(rows["estimate"][unique], estimates[name][unique], 1e-3, 1e-4)
        sound = rows[rows["status"] == "ok"]
        assert ((sound["lower"] <= sound["estimate"]) & (sound["estimate"] <= sound["upper"])).all()

    for style in PLOTS:
        figure = unless("needs a parameter to estimate", partial(plot, **style))
        for row, axes in enumerate(figure.axes if figure else ()):
            assert any(line.get_label() == "fitted" for line in axes.lines) == has_fit[row]
            if is_unique[row]:
                shown = [in_legend(axes, name) for name in estimates]
                assert_allclose(shown, estimates.iloc[row], 1e-3, 1e-4)


def test_equivalent_descriptions_agree(equivalent_case):
    dist, fixed, kind = case = equivalent_case
    results = []
    for columns in EQUIVALENTS[kind](lives(case.rng, 45, case.discrete), case.discrete):
        groups, arguments = as_call([columns])
        compare = partial(groups.gof.compare, [dist], n_sim=1, fixed=fixed, **arguments)
        estimate = partial(groups.gof.estimate, dist, cdf=8, fixed=fixed, **arguments)
        if (compared := unless(REFUSAL, compare)) is not None:
            results.append((compared.iloc[0], unless(NOTHING_TO_ESTIMATE, estimate)))
    if not results:
        pytest.skip("the family takes no regressors")

    (first, first_limits), *others = results
    for other, limits in others:
        assert (other["n"], other["fitted_by"]) == (first["n"], first["fitted_by"])
        # A shape that runs to a limit stops with about 1e-4 left to gain.
        assert_allclose(other["loglik"], first["loglik"], atol=1e-3)
        assert_allclose(other["gap"], first["gap"], atol=1e-3)
        if limits is not None:
            assert limits["status"].item() == first_limits["status"].item()
        if limits is not None and limits["status"].item() == "ok":
            numbers = ["estimate", "lower", "upper"]
            assert_allclose(limits[numbers], first_limits[numbers], atol=1e-3)
