"""The power study behind "Which to choose": percentages rejected at 5%, of 2,000 samples each."""

import warnings

import numpy as np
from scipy import stats

import gofaccessor as gof
from gofaccessor import distributions


def mixture(share, rare, usual):
    def draw(rng, shape):
        draws = (source.rvs(shape, random_state=rng) for source in (rare, usual))
        return np.where(rng.random(shape) < share, *draws)

    return draw


LOGNORMAL, BATHTUB = stats.lognorm(0.8), distributions.additive_weibull(0.5, 5)
EARLY_FAILURES = mixture(0.15, stats.weibull_min(3, scale=0.25), stats.weibull_min(3, scale=1.2))
GENERAL = ["ad", "ks", "hazard"]
NORMAL = [*GENERAL, "shapiro", "jarque_bera", "filliben"]
EXPONENTIAL = [*GENERAL, "gini", "weibull_score", "weibull_lr", "overdispersion_score"]
WEIBULL = [
    *GENERAL,
    "filliben",
    "tiku_singh",
    "mw_wald",
    "pgw_wald_me",
    "gg2_lr",
    "mw_wald+pgw_wald_me",
]
COUNTS = [*GENERAL, "pearson"]
CENSORED = ["ad", "cvm", "ks", "hazard"]

#: dist, tests, what the data really are, n, censoring
STUDIES = [
    (
        "normal",
        NORMAL,
        {"skewed": stats.gamma(6), "heavy tails": stats.t(4), "light tails": stats.uniform()},
        50,
        None,
    ),
    (
        "exponential",
        EXPONENTIAL,
        {
            "rising hazard": stats.weibull_min(1.3),
            "falling hazard": stats.weibull_min(0.8),
            "mixed rates": stats.lomax(4),
        },
        50,
        None,
    ),
    (
        "weibull",
        WEIBULL,
        {
            "lognormal": LOGNORMAL,
            "bathtub": BATHTUB,
            "gamma": stats.gamma(6),
            "early failures": EARLY_FAILURES,
        },
        50,
        None,
    ),
    (
        "akash",
        [*GENERAL, "raschke_ad", "ad+raschke_ad"],
        {"Weibull": stats.weibull_min(1.3), "lognormal": stats.lognorm(1)},
        50,
        None,
    ),
    (
        "gev",
        ["ad", "cvm", "ks", "hazard"],
        {"two sources": mixture(0.15, stats.gumbel_r(6), stats.gumbel_r())},
        50,
        None,
    ),
    (stats.norm(), [*GENERAL, "ks_minus"], {"shifted up": stats.norm(0.3)}, 50, None),
    (
        "poisson",
        [*COUNTS, "dispersion"],
        {
            "overdispersed": stats.nbinom(8, 2 / 3),
            "extra zeros": mixture(0.08, stats.randint(0, 1), stats.poisson(4)),
        },
        50,
        None,
    ),
    (
        "geometric",
        [*COUNTS, "bh", "gst"],
        {"ageing": distributions.discrete_weibull(0.9, 1.3)},
        50,
        None,
    ),
    (
        "weibull",
        CENSORED,
        {"lognormal": LOGNORMAL, "bathtub": BATHTUB, "early failures": EARLY_FAILURES},
        80,
        stats.expon(scale=2),
    ),
    (
        "exponential",
        [*CENSORED, "weibull_lr"],
        {"rising hazard": stats.weibull_min(2)},
        100,
        stats.uniform(0, 0.6),
    ),
]


def rounded_power():
    x = stats.lognorm(0.5, scale=5).rvs((50, 2000), random_state=0).round()
    result = gof.test(x, "weibull", COUNTS, resolution=1, n_sim=199)
    return 100 * result.groupby("test", sort=False)["reject"].mean()


if __name__ == "__main__":
    warnings.simplefilter("ignore", gof.GofWarning)
    gof.set_options(progress=False)
    for dist, tests, alternatives, n, censor in STUDIES:
        rates = gof.power(dist, tests, alternatives, n, n_rep=2000, censor=censor)
        print(f"\n{rates.attrs['dist']}, n = {n}{', censored' if censor else ''}")
        print((100 * rates.squeeze("n")).to_pandas().round().to_string(), flush=True)
    print("\nweibull, 50 rounded lognormal values", rounded_power().round().to_string(), sep="\n")
