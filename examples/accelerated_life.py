"""One Weibull model across stress levels: an insulating fluid (Nelson 1982), then motorettes."""

import numpy as np
import pandas as pd
from scipy import stats

import gofaccessor as gof

fluid = gof.datasets.load("insulating_fluid")
fluid["log_kv"] = np.log(fluid["voltage_kv"])
separate = fluid.groupby("voltage_kv").gof.compare(["weibull"], columns="minutes")
common_shape = fluid.gof.compare(["weibull"], columns="minutes", factors="voltage_kv").iloc[0]
power_law = fluid.gof.compare(["weibull"], columns="minutes", covariates="log_kv").iloc[0]

models = pd.DataFrame(
    {
        "fit_p": [gof.pool(separate)["pvalue"].item(), common_shape["pvalue"], power_law["pvalue"]],
        "loglik": [separate["loglik"].sum(), common_shape["loglik"], power_law["loglik"]],
        "parameters": [14, 8, 3],
    },
    index=["a Weibull for each voltage", "a common shape", "scale a power of voltage"],
)
print(models.round(3))
for simpler in models.index[1:]:
    lost = -models.diff().loc[simpler]
    pvalue = stats.chi2.sf(2 * lost["loglik"], lost["parameters"])
    print(f"Going on to {simpler}: likelihood ratio {2 * lost['loglik']:.2f}, p = {pvalue:.2f}")

motorettes = gof.datasets.load("motorettes")
motorettes["arrhenius"] = 11604.518 / (motorettes["celsius"] + 273.15)
result = motorettes.gof.compare(columns="hours", event="failed", covariates="arrhenius")
print("\nMotorettes (Nelson and Hahn 1972), with the activation energy in eV:")
print(result[["dist", "pvalue", "reject", "aic_rank", "coef_arrhenius"]].round(3))
