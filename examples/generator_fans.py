"""Which family fits the generator fans of Nelson (1982), 58 of 70 of which had not failed?"""

import gofaccessor as gof

fans = gof.datasets.load("generator_fans")
result = fans.gof.compare(event="failed")
print(result[["dist", "pvalue", "reject", "loglik", "aic", "aic_rank"]].round(3))

life = fans.gof.estimate(["weibull", "lognormal"], quantile=0.1, event="failed")
print("\nThe B10 life in hours, with 95% limits:")
print(life[["dist", "estimate", "lower", "upper"]].round())

fans.gof.plot("weibull", event="failed").savefig("generator_fans.png")
print("\nSaved generator_fans.png")
