"""The ovarian cancer application of Giles (2024), who treats every time as a failure."""

import gofaccessor as gof

PRINTED = {
    "raschke_ks": 0.5191,
    "raschke_kuiper": 1.0412,
    "raschke_watson": 0.0462,
    "raschke_cvm": 0.0501,
    "raschke_ad": 0.3754,
}

ovarian = gof.datasets.load("ovarian")
result = ovarian["days"].gof.test("akash", list(PRINTED), method="asymptotic")
result["printed"] = result["test"].map(PRINTED)
print(result[["test", "statistic", "printed", "critical_upper", "pvalue", "est_lam"]].round(4))

print("\nWith the 14 censored times taken as censored:")
censored = ovarian.gof.test("akash", event="died")
print(censored[["test", "n_censored", "statistic", "pvalue", "est_lam"]].round(4))
