"""The tests that Krit et al. (2013) recommend: on real data, and in their power comparison."""

from scipy import stats

import gofaccessor as gof

TESTS = ["gg2_lr", "mw_wald", "pgw_wald_me", "mw_wald+pgw_wald_me", "tiku_singh", "ad"]

minutes = gof.datasets.load("insulating_fluid").query("voltage_kv == 34")["minutes"]
print(minutes.gof.test("weibull", TESTS)[["test", "statistic", "pvalue", "method"]].round(3))

alternatives = {
    "gamma(3)": stats.gamma(3),
    "gamma(0.5)": stats.gamma(0.5),
    "lognormal(0.8)": stats.lognorm(0.8),
    "inverse gamma(3)": stats.invgamma(3),
}
print("\nPower in percent at n = 50. For pgw_wald_me the slides give 28.9, 0.5, 82.5 and 98.6.")
rates = gof.power("weibull", TESTS, alternatives, n=50)
print((100 * rates.sel(n=50)).to_pandas().T.round(1).to_string())
