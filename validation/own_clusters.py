"""The limits of "empirical" in clusters: `python validation/own_clusters.py [samples]`.

Each cell has the percentage of the samples that are `ok`, and then the percentages of those in
which the lower and the upper end of a 95% interval miss. Rates among under 50 are left out. A
second line has the rates among all the samples. The shares are those above the true quantiles.
"""

import sys
import warnings
from functools import partial

import numpy as np
import xarray as xr
from designs import correlated_lots, serial
from own_mean import cell
from scipy import stats

import gofaccessor as gof

TRUTH, SHARES = stats.lognorm(0.5), np.array([0.5, 0.9, 0.99])


def uneven_lots(source, rng, samples, correlation=0.6):
    lot = np.repeat(np.arange(30), np.geomspace(3, 150, 30).astype(int))
    scores = np.sqrt(correlation) * rng.normal(size=(samples, 30))[:, lot]
    scores += np.sqrt(1 - correlation) * rng.normal(size=scores.shape)
    return source.isf(stats.norm.sf(scores)), {"clusters": np.tile(lot, (samples, 1))}


def bursts(source, rng, samples, length):
    """Independent values, but for the top 2% of the distribution, which comes in runs."""
    is_burst = (rng.random((samples, 2000 // length)) < 0.02).repeat(length, axis=1)
    u = rng.random(is_burst.shape)
    clusters = np.tile(np.arange(2000) // 100, (samples, 1))
    return source.isf(np.where(is_burst, 0.02 * u, 1 - 0.98 * u)), {"clusters": clusters}


DESIGNS = {
    f"{n:,}, correlation {correlation}, {blocks} blocks": partial(
        serial, n=n, correlation=correlation, blocks=blocks
    )
    for n, correlation in ((2000, 0), (2000, 0.8), (2000, 0.95), (20_000, 0.95))
    for blocks in (10, 20, 50)
} | {
    "10 lots of 20": partial(correlated_lots, lots=10, size=20),
    "20 lots of 10": partial(correlated_lots, lots=20, size=10),
    "50 lots of 40": partial(correlated_lots, lots=50, size=40),
    "500 lots of 4": partial(correlated_lots, lots=500, size=4),
    "30 lots of 3 to 150": uneven_lots,
    "2,000 with bursts of 5, 20 blocks": partial(bursts, length=5),
    "2,000 with bursts of 20, 20 blocks": partial(bursts, length=20),
}


def misses(design, samples, rng):
    """Over (quantity, sample), which are `ok`, and over (quantity, end, sample), which miss."""
    x, described = design(TRUTH, rng, samples)
    asked = {"quantile": SHARES, "sf": TRUTH.ppf(SHARES), "dim": "dim_1"}
    clusters = xr.DataArray(described["clusters"])
    found = xr.DataArray(x).gof.estimate("empirical", clusters=clusters, **asked).squeeze("dist")
    truth = np.r_[TRUTH.ppf(SHARES), 1 - SHARES]
    missed = np.array([found["lower"].values > truth, found["upper"].values < truth])
    return (found["status"] == "ok").values.T, missed.transpose(2, 0, 1)


if __name__ == "__main__":
    warnings.simplefilter("ignore", gof.GofWarning)
    gof.set_options(progress=False)
    samples, rng = int(sys.argv[1]) if sys.argv[1:] else 2000, np.random.default_rng(0)
    names = [*(f"quantile {p}" for p in SHARES), *(f"share {1 - p:g}" for p in SHARES)]
    print(f"{'':38}", *(f"{name:>16}" for name in names))
    for name, design in DESIGNS.items():
        some = [misses(design, 250, rng) for _ in range(samples // 250)]
        is_ok, missed = (np.concatenate(each, axis=-1) for each in zip(*some, strict=True))
        print(f"{name:38}", *map(cell, is_ok, missed))
        print(f"{'':38}", *map(cell, np.ones_like(is_ok), missed), flush=True)
