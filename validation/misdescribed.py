"""Two descriptions that look right and are not: `python validation/misdescribed.py`."""

import warnings

import numpy as np
from designs import NULLS, rejected, run

import gofaccessor as gof


def report(name, values, arguments, dist, parameter):
    result = run(values, arguments, dist)
    estimate = result[f"est_{parameter}"].mean().item()
    print(f"{name:44}{100 * rejected(result).item():5.1f}   {parameter} {estimate:.3f}")


if __name__ == "__main__":
    warnings.simplefilter("ignore", gof.GofWarning)
    gof.set_options(progress=False)
    rng, weibull = np.random.default_rng(0), NULLS["weibull"]

    print("5,000 Weibull lives with shape 1.5 and scale 10, censored uniformly up to 20")
    lives, stops = weibull.rvs((2000, 5000), random_state=rng), rng.uniform(0, 20, (2000, 5000))
    moves = {"down": 0, "up": 1, "to the middle": 0.5, "either way": rng.random(stops.shape) < 0.5}
    for step in (1, 2, 4):
        arguments = {"event": lives <= stops, "resolution": step, "rounding": "down"}
        for name, move in moves.items():
            times = step * (np.minimum(lives, stops) // step + move * (lives > stops))
            report(f"Step {step}, censoring times {name}", times, arguments, "weibull", "shape")

    print("500 lognormal delays with sigma 0.8 and median 7, from the shortest to the longest")
    delay = NULLS["lognormal"].rvs((2000, 500), random_state=rng)
    for window in (1, 2, 3):
        apart = np.floor(rng.random(delay.shape) + delay / window)
        lower, upper = (apart - 1).clip(0) * window, (apart + 1) * window
        report(f"Windows of {window}", lower, {"upper": upper}, "lognormal", "sigma")
