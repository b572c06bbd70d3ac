"""Table 9 of Bracquemond, Crétois and Gaudoin: do these systems age?

The devices do, so the geometric is rejected; the inspections show no sign of it.
"""

import gofaccessor as gof

for name in ("electromechanical", "inspections"):
    result = gof.datasets.load(name).gof.test("geometric", "all")
    print(name)
    print(result[["test", "statistic", "pvalue", "reject", "method"]].round(3), end="\n\n")
