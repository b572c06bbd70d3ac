"""Where a long censoring tail harms `ad`. It takes a few minutes.

The first study sets the noise ratio above which a call recommends `hazard`. The second shows the
level of `ad` when a few units are never withdrawn.
"""

import warnings

import numpy as np
import pandas as pd
from designs import rejected, run

import gofaccessor as gof
from gofaccessor._families import FAMILIES
from gofaccessor._samples import Block
from gofaccessor._samples.censored import censored_like

RNG = np.random.default_rng(0)


def variance_inflation(x, event):
    x, event = x[order := np.argsort(x)], event[order]
    block = Block(FAMILIES["exponential"], censored_like(x, event), x[None], event[None])
    return block.scheme.variance_inflation(block).item()


def power_by_noise():
    """Weibull lifetimes tested as exponential, withdrawn at lognormal times."""
    rows = []
    for n, shape in [(40, 0.55), (100, 0.6), (500, 0.7)]:
        for median in (0.02, 0.1, 0.3, 1):
            for sigma in (0.1, 0.3, 0.6, 1):
                lifetimes = RNG.weibull(shape, (200, n))
                limits = median * RNG.lognormal(0, sigma, lifetimes.shape)
                x, event = np.minimum(lifetimes, limits), lifetimes <= limits
                rates = rejected(run(x, {"event": event}, "exponential", "all", n_sim=59))
                if 0.3 < rates["hazard"] < 0.95:  # so that there is power to lose
                    ratio = np.nanmedian([*map(variance_inflation, x, event)])
                    rows.append({"ratio": ratio, **(100 * rates[["ks", "cvm", "ad", "hazard"]])})
    table = pd.DataFrame(rows)
    by_ratio = table.groupby(pd.cut(table.pop("ratio"), [1, 1.5, 2, 2.5, 3, 5, 100]), observed=True)
    return by_ratio.mean().assign(designs=by_ratio.size())


def level_with_a_few_never_withdrawn():
    lifetimes = 140 * RNG.weibull(0.93, (4000, 1384))
    limits = np.minimum(
        30 + RNG.gamma(3, 50, lifetimes.shape), RNG.uniform(330, 400, lifetimes.shape)
    )
    limits[RNG.random(limits.shape) < 0.01] = np.inf
    rates = {}
    for name, ends in {"as it is": limits, "all stopped at 400": limits.clip(max=400)}.items():
        x, event = np.minimum(lifetimes, ends), lifetimes <= ends
        result = run(x, {"event": event}, "weibull", ["ad", "hazard"], n_sim=39)
        rates[name] = 100 * rejected(result)
    return pd.DataFrame(rates).T


if __name__ == "__main__":
    warnings.simplefilter("ignore", gof.GofWarning)
    np.seterr(all="ignore")
    gof.set_options(progress=False)
    for study in (power_by_noise, level_with_a_few_never_withdrawn):
        print(study.__name__, study().round(1).to_string(), sep="\n", flush=True)
