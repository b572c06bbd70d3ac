"""One Weibull model across stress levels: an insulating fluid (Nelson 1982), then motorettes."""

import numpy as np

import gofaccessor as gof

fluid = gof.datasets.load("insulating_fluid")
fluid["log_kv"] = np.log(fluid["voltage_kv"])
tests = ["ad", "equal_location", "linear", "equal_shape"]
checks = fluid.gof.test("weibull", tests, columns="minutes", covariates="log_kv")
print("Does the Weibull fit, does voltage matter, is it a power law, and is there one shape?")
print(checks[["test", "statistic", "pvalue", "reject"]].round(3))

motorettes = gof.datasets.load("motorettes")
motorettes["arrhenius"] = 11604.518 / (motorettes["celsius"] + 273.15)
result = motorettes.gof.compare(columns="hours", event="failed", covariates="arrhenius")
print("\nMotorettes (Nelson and Hahn 1972), with the activation energy in eV:")
print(result[["dist", "pvalue", "reject", "aic_rank", "coef_arrhenius"]].round(3))
