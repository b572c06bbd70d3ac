"""The coverage of return levels from peaks: `python validation/peaks.py [samples]`.

Each record has 30 years, with a Poisson number of peaks, and `per_period` is its own count over 30.
Each cell gives the percentages of `ok` rows in which the lower and the upper end of a 95% interval
miss. The threshold is either known, or put where a report puts it.
"""

import sys
import warnings
from collections import Counter

import numpy as np
import xarray as xr
from scipy import stats

import gofaccessor as gof

YEARS, RATE, PERIODS = 30, 3, np.array([1, 10, 100])
TRUTH = stats.genpareto(0.1)


def misses(is_threshold_known, samples, rng):
    true, missed = TRUTH.isf(1 / (RATE * PERIODS)), []
    for n, count in Counter(rng.poisson(RATE * YEARS, samples).tolist()).items():
        x = np.sort(TRUTH.rvs((count, n), random_state=rng), axis=1)
        threshold = 0 if is_threshold_known else x[:, :1] - (x[:, 1:2] - x[:, :1]) / 2
        found = xr.DataArray(x - threshold).gof.estimate(
            "genpareto", return_period=PERIODS, per_period=n / YEARS, dim="dim_1"
        )
        lower, upper, status = (found[name].values[:, 0] for name in ("lower", "upper", "status"))
        ends = [lower + threshold > true, upper + threshold < true]
        missed.append(np.where(status == "ok", ends, np.nan))
    return np.nanmean(np.concatenate(missed, axis=1), axis=1).T


if __name__ == "__main__":
    warnings.simplefilter("ignore", gof.GofWarning)
    gof.set_options(progress=False)
    samples = int(sys.argv[1]) if sys.argv[1:] else 4000
    print(f"{'threshold':12}", *(f"{period:>4} year" for period in PERIODS))
    for name, is_known in (("known", True), ("the report's", False)):
        rates = misses(is_known, samples, np.random.default_rng(0))
        print(f"{name:12}", *("{:4.1f},{:4.1f}".format(*100 * rate) for rate in rates), flush=True)
