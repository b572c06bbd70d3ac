"""How often `departure` is right: `python validation/departures.py [samples]`.

Each cell is a percentage of the rejected samples: the right label, then "outliers" where there are
none, then no label. A dash means that under 20 samples were rejected.
"""

import sys
import warnings

import numpy as np
import xarray as xr

import gofaccessor as gof

SIZES = 40, 200, 1000
RIGHT, LEFT, LONG, SHORT = "skewed right", "skewed left", "long tails", "short tails"
MODES, OUTLIERS, PILE = "two modes", "outliers", "pile"
rng = np.random.default_rng(0)


def normal(size):
    return rng.normal(50, 5, size)


def lives(size):
    return 100 * rng.weibull(2, size)


def mixed(size, share, distance):
    return normal(size) + 5 * distance * (rng.random(size) < share)


def two_lives(size):
    return rng.weibull(4, size) * np.where(rng.random(size) < 0.4, 20, 100)


def replaced(x, count, low, high):
    x[:, :count] = rng.uniform(low, high, (len(x), count))
    return x


def slipped(x, factor):
    x[:, 0] *= factor
    return x


def heaped(x):
    step = rng.choice([10, 5, 1], x.shape, p=[0.6, 0.25, 0.15])
    return (x / step).round() * step


def complete(x):
    return x, {}


def rounded(x, step):
    return (x / step).round() * step, {"resolution": step, "test": "hazard"}


def stopped(x, share):
    end = np.quantile(x, 1 - share)
    return np.minimum(x, end), {"event": x <= end, "test": "hazard"}


def withdrawn(x):
    """Censored at random times, which cuts short about a quarter of the lives."""
    ends = rng.uniform(0, 4 * x.mean(), x.shape)
    return np.minimum(x, ends), {"event": x <= ends, "test": "hazard"}


def non_detects(x, share):
    limit = np.quantile(x, share)
    return np.maximum(x, limit), {"below": x < limit}


def inspected(x, step):
    return x // step * step, {"upper": x // step * step + step}


def truncated(x, share):
    entry = np.quantile(x, share)
    return np.where(x > entry, x, np.nan), {"entry": entry}


def regressed(x):
    load = np.linspace(0, 1, x.shape[1])
    return x + 40 * load, {"covariates": np.broadcast_to(load, x.shape), "test": "hazard"}


# Each design has the family, the right label, and a function from a shape to the data.
DESIGNS = {
    "Lognormal, σ = 0.5": ("normal", RIGHT, lambda s: complete(rng.lognormal(0, 0.5, s))),
    "Lognormal, σ = 1": ("normal", RIGHT, lambda s: complete(rng.lognormal(0, 1, s))),
    "Gamma, shape 2": ("normal", RIGHT, lambda s: complete(rng.gamma(2, 1, s))),
    "Smallest extreme value": ("normal", LEFT, lambda s: complete(-rng.gumbel(0, 1, s))),
    "Lognormal, σ = 0.8": ("weibull", RIGHT, lambda s: complete(rng.lognormal(0, 0.8, s))),
    "Weibull, shape 2": ("lognormal", LEFT, lambda s: complete(lives(s))),
    "The same": ("exponential", SHORT, lambda s: complete(lives(s))),
    "Student's t₃": ("normal", LONG, lambda s: complete(rng.standard_t(3, s))),
    "Laplace": ("normal", LONG, lambda s: complete(rng.laplace(0, 1, s))),
    "Uniform": ("normal", SHORT, lambda s: complete(rng.random(s))),
    "Equal modes 4σ apart": ("normal", MODES, lambda s: complete(mixed(s, 0.5, 4))),
    "A quarter 5σ higher": ("normal", MODES, lambda s: complete(mixed(s, 0.25, 5))),
    "Two Weibull modes": ("weibull", MODES, lambda s: complete(two_lives(s))),
    "One value 6σ out": ("normal", OUTLIERS, lambda s: complete(replaced(normal(s), 1, 80, 81))),
    "One value 8σ out": ("normal", OUTLIERS, lambda s: complete(replaced(normal(s), 1, 90, 91))),
    "2% from 7σ to 12σ out": (
        "normal",
        OUTLIERS,
        lambda s: complete(replaced(normal(s), max(2, s[1] // 50), 85, 110)),
    ),
    "One value times 100": ("weibull", OUTLIERS, lambda s: complete(slipped(lives(s), 100))),
    "One value times 10": ("weibull", OUTLIERS, lambda s: complete(slipped(lives(s), 10))),
    "Top fifth clipped": ("normal", PILE, lambda s: complete(normal(s).clip(max=54.2))),
    "Normal": ("normal", None, lambda s: complete(normal(s))),
    "Normal, ties of 1σ": ("normal", None, lambda s: complete(rounded(normal(s), 5)[0])),
    "Normal, heaped": ("normal", None, lambda s: complete(heaped(rng.normal(72, 12, s)))),
    "Gamma, rounded": ("normal", RIGHT, lambda s: rounded(rng.gamma(2, 1, s), 0.5)),
    "Equal modes, rounded": ("normal", MODES, lambda s: rounded(mixed(s, 0.5, 4), 2)),
    "One value 8σ out, rounded": (
        "normal",
        OUTLIERS,
        lambda s: rounded(replaced(normal(s), 1, 90, 91), 2),
    ),
    "Negative binomial": ("poisson", LONG, lambda s: counts(rng.negative_binomial(8, 0.4, s))),
    "40% extra zeros": (
        "poisson",
        PILE,
        lambda s: counts(rng.poisson(8, s) * (rng.random(s) > 0.4)),
    ),
    "Gamma, with a covariate": ("normal", RIGHT, lambda s: regressed(rng.gamma(2, 1, s))),
    "Lognormal, withdrawn": ("weibull", RIGHT, lambda s: withdrawn(rng.lognormal(0, 0.5, s))),
    "Lognormal, 8% survive": ("weibull", RIGHT, lambda s: stopped(rng.lognormal(0, 0.8, s), 0.08)),
    "Lognormal, 40% survive": ("weibull", RIGHT, lambda s: stopped(rng.lognormal(0, 0.8, s), 0.4)),
    "Laplace, 8% survive": ("normal", LONG, lambda s: stopped(rng.laplace(0, 1, s), 0.08)),
    "Two Weibull modes, withdrawn": ("weibull", MODES, lambda s: withdrawn(two_lives(s))),
    "Two Weibull modes, 30% survive": ("weibull", MODES, lambda s: stopped(two_lives(s), 0.3)),
    "Two Weibull modes, inspected": ("weibull", MODES, lambda s: inspected(two_lives(s), 8)),
    "Weibull, 5% non-detects": ("lognormal", LEFT, lambda s: non_detects(lives(s), 0.05)),
    "One value times 10⁴, 30% non-detects": (
        "lognormal",
        OUTLIERS,
        lambda s: non_detects(slipped(rng.lognormal(0, 1, s), 1e4), 0.3),
    ),
    "Lognormal, lowest 2% truncated": (
        "weibull",
        RIGHT,
        lambda s: truncated(rng.lognormal(0, 0.8, s), 0.02),
    ),
}


def counts(x):
    return x, {"test": "hazard"}


def labels(dist, x, arguments):
    """The labels of the rejected samples."""

    def labelled(value):
        return xr.DataArray(value, dims=["sample", "unit"]) if np.ndim(value) else value

    arguments = {name: labelled(value) for name, value in arguments.items()}
    result = labelled(x).gof.compare([dist], dim="unit", **arguments)
    return result["departure"].values[result["reject"].values]


def cell(found, right):
    if len(found) < 20:
        return "–"
    shares = [(found == label).mean() for label in (right or MODES, OUTLIERS, "")]
    right_text, wrong, missing = (f"{100 * share:.0f}" for share in shares)
    if right is None:
        right_text = f"({right_text})"
    return f"{right_text}, {'–' if right == OUTLIERS else wrong}, {missing}"


if __name__ == "__main__":
    warnings.simplefilter("ignore", gof.GofWarning)
    gof.set_options(progress=False, threads=1)
    samples = int(sys.argv[1]) if len(sys.argv) > 1 else 1000
    print("Where the family is true, the share of 'two modes' is in brackets.\n")
    print("| Data | Family | Right label |", " | ".join(f"n = {n:,}" for n in SIZES), "|")
    print("|---" * (3 + len(SIZES)) + "|")
    for name, (dist, right, draw) in DESIGNS.items():
        cells = [cell(labels(dist, *draw((samples, n))), right) for n in SIZES]
        print(f"| {name} | {dist} | {right or 'none'} |", " | ".join(cells), "|", flush=True)
