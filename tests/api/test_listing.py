from scipy import stats

import gofaccessor as gof


def test_the_papers_tests_are_all_there():
    tests = gof.list_tests()
    assert " ".join(tests) == "dist test tail min_n censoring recommended description reference"
    weibull = tests.query("dist == 'weibull'")["test"]
    assert weibull.str.fullmatch(r"\w+_(wald|score|lr)(_lse|_me)?").sum() == 63
    assert weibull.str.endswith("_full").sum() == 21
    assert len(gof.list_tests("geometric")) == 10
    assert gof.list_tests(stats.poisson(2))["test"].tolist() == [
        "ks",
        "cvm",
        "ad",
        "hazard",
        "pearson",
    ]


def test_selections_follow_the_list(kevlar):
    for dist, starred in [
        ("weibull", "mw_wald+pgw_wald_me"),
        ("akash", "ad+raschke_ad"),
        ("exponential", "weibull_score"),
    ]:
        listed = gof.list_tests(dist)
        assert listed.query("recommended")["test"].tolist() == ["ad", starred]
        assert kevlar.gof.test(dist, "recommended")["test"].tolist() == ["ad", starred]
        everything = kevlar[:-1].gof.test(dist, "all", n_sim=19)["test"].tolist()
        # `smooth` joins "all" only with resolution="auto", so that other calls keep their rows.
        assert everything == [t for t in listed["test"] if not t.endswith(("_full", "smooth"))]
