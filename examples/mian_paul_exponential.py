"""The two applications of Mian and Paul (2017), and the same tests with a covariate."""

import numpy as np

import gofaccessor as gof

fluid = gof.datasets.load("insulating_fluid")
samples = {
    "Kevlar (printed: 17.46 and 26.45)": gof.datasets.load("kevlar")["hours"],
    "32 kV (printed: 10.41 and 8.21, the latter in error)": fluid.query("voltage_kv == 32")[
        "minutes"
    ],
}
for name, sample in samples.items():
    s3, l3 = sample.gof.test("exponential", ["s3", "weibull_lr"], method="asymptotic").itertuples()
    print(name)
    print(f"  S3 squared = {s3.statistic**2:.2f} (p = {s3.pvalue:.4f})")
    print(f"  L3 = {l3.statistic:.2f} (p = {l3.pvalue:.4f})")

print("\nAll voltages at once, with the mean a power of the voltage:")
result = fluid["minutes"].gof.test(
    "exponential", ["weibull_score", "weibull_lr", "ad"], covariates=np.log(fluid["voltage_kv"])
)
print(result[["test", "statistic", "pvalue", "method"]].round(4))
