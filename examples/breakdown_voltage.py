"""Are breakdown times of an insulating fluid exponential at each voltage? (Nelson 1982)"""

import gofaccessor as gof

fluid = gof.datasets.load("insulating_fluid")
by_voltage = fluid.groupby("voltage_kv")

result = by_voltage.gof.test("exponential")
print(result[["voltage_kv", "n", "statistic", "pvalue", "reject", "est_scale"]].round(4))

print("\nDo all the voltages fit?")
for dist in ("exponential", "weibull"):
    pooled = gof.pool(by_voltage.gof.test(dist))
    print(f"{dist}: p = {pooled['pvalue'].item():.4f}")
