import pytest
from scipy import stats

WRONG = [
    ({"dist": "weibul"}, ValueError, "dist: .*Did you mean 'weibull'"),
    ({"dist": stats.norm}, TypeError, "frozen scipy distribution"),
    ({"dist": stats.norm(0, -1)}, ValueError, "one valid number"),
    ({"dist": stats.norm([0, 1])}, ValueError, "one valid number"),
    ({"dist": stats.poisson(2, loc=0.5)}, ValueError, "not whole numbers"),
    ({"tests": "tiku"}, ValueError, "no test 'tiku'"),
    ({"tests": "tiku_sing"}, ValueError, "Did you mean 'tiku_singh'"),
    ({"tests": "bh"}, ValueError, "it is for geometric"),
    ({"tests": "ad+ad"}, ValueError, "with itself"),
    ({"tests": []}, ValueError, "tests is empty"),
    ({"tests": 3}, TypeError, "a test is one name"),
    ({"tests": [["ad"]]}, TypeError, "a flat list"),
    ({"dist": "gumbel_min", "tests": "mw_lr_full"}, ValueError, "it is for weibull"),
    ({"alpha": 5}, ValueError, "alpha must be above 0 and below 1"),
    ({"alpha": "0.05"}, TypeError, "alpha must be a number"),
    ({"method": "simulation"}, ValueError, "Did you mean 'simulate'"),
    ({"method": "asymptotic"}, ValueError, "no published large-sample rule"),
    ({"method": "table", "tests": "ejg"}, ValueError, "has no table"),
    ({"method": "table", "event": "failed"}, ValueError, "covers samples with event="),
    ({"n_sim": 0}, ValueError, "n_sim must be at least 1"),
    ({"n_sim": 99.5}, TypeError, "n_sim must be an int"),
    ({"n_sim": 10**12}, ValueError, "above the limit of 100,000,000"),
    ({"n_sim": 10**8, "tests": "all"}, ValueError, "times the number of tests"),
    ({"seed": -1}, ValueError, "seed must be at least 0"),
    ({"adjust": "bh"}, ValueError, "adjust: .*'fdr_bh'"),
    ({"columns": "hour"}, KeyError, "Did you mean 'hours'"),
    ({"event": "fail"}, KeyError, "event: .*Did you mean 'failed'"),
    ({"event": [1, 0]}, TypeError, "column label or a Series"),
    ({"event": "failed", "tests": "kuiper"}, ValueError, "Use one of ks, cvm, ad"),
    ({"event": "failed", "resolution": 10}, ValueError, "cannot be used together"),
    ({"resolution": 0}, ValueError, "resolution must be above 0"),
    ({"covariates": "failed"}, ValueError, "dist='exponential'"),
    ({"dist": "exponential", "covariates": "failed", "tests": "s3"}, ValueError, "covariates="),
    ({"dist": "geometric", "event": "failed"}, ValueError, "is discrete"),
    ({"options": {"strat": 0}}, ValueError, "Did you mean 'start'"),
    ({"options": {"start": 0}}, ValueError, "is for dist='geometric'"),
    ({"dist": "geometric", "options": {"t0": 1}}, ValueError, "t0 must be above -1"),
    ({"dist": "exponential", "options": {"link": "logit"}}, ValueError, "Did you mean 'log'"),
]


@pytest.mark.parametrize(("arguments", "error", "message"), WRONG)
def test_a_wrong_call_names_its_cause(arguments, error, message, fans):
    with pytest.raises(error, match=message):
        fans.gof.test(**{"dist": "weibull"} | arguments)
