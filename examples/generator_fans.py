"""Which family fits the generator fans of Nelson (1982), 58 of 70 of which had not failed?"""

import gofaccessor as gof

fans = gof.datasets.load("generator_fans")
report = fans.gof.report(columns="hours", event="failed", quantile=0.1, unit="hours")
print(report)

fans.gof.plot("weibull", event="failed").savefig("generator_fans.png")
print("\nSaved generator_fans.png")
