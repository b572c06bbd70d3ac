"""One inspection each. A wheel had cracked before its inspection, or had not (Nelson 1982)."""

import gofaccessor as gof

wheels = gof.datasets.load("turbine_wheels")
result = wheels.gof.compare(
    ["weibull", "lognormal", "exponential"],
    columns="hundred_hours",
    below="cracked",
    event="cracked",
    weights="wheels",
)
print(result[["dist", "n", "pvalue", "reject", "aic"]].round(3))
