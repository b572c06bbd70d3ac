"""Inspections. 167 turbine parts were checked for cracks eight times (Nelson 1982)."""

import gofaccessor as gof

cracks = gof.datasets.load("cracks")
print(cracks.to_string(index=False, na_rep="never"), end="\n\n")

result = cracks.gof.compare(columns="after_days", upper="by_days", weights="parts")
print(result[["dist", "test", "n", "pvalue", "reject", "aic", "aic_rank"]].round(4))
