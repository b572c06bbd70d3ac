import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from scipy import stats

import gofaccessor as gof
from gofaccessor._advice.prefitted import about_frozen
from gofaccessor._engine.describe.ragged import Column
from tests.helpers import margin

FITS = {
    "'gumbel_max'": lambda x: stats.gumbel_r(*stats.gumbel_r.fit(x)),
    "'normal'": lambda x: stats.norm(round(x.mean()), round(x.std())),
    "'weibull'": lambda x: stats.weibull_min(*stats.weibull_min.fit(x, floc=0)),
    "'gamma'": lambda x: stats.gamma(x.mean() ** 2 / x.var(), scale=x.var() / x.mean()),
    "'lognormal'": lambda x: stats.lognorm(np.log(x).std(), scale=np.exp(np.log(x).mean())),
    "scipy.stats.fisk and fixed={'loc': 0}": lambda x: stats.fisk(*stats.fisk.fit(x, floc=0)),
    "scipy.stats.expon": lambda x: stats.expon(*stats.expon.fit(x)),
    "scipy.stats.uniform": lambda x: stats.uniform(*stats.uniform.fit(x)),
    "'poisson'": lambda x: stats.poisson(x.mean()),
}


def notes(dist, x, **companions):
    column = Column(np.asarray(x, float), np.zeros(len(x), int), 1, companions)
    return about_frozen([dist], [column])


@pytest.mark.parametrize("advice", FITS)
def test_a_fit_to_the_same_sample_points_to_its_family(advice, kevlar):
    (note,) = notes(FITS[advice](kevlar), kevlar)
    assert f"dist={advice}" in note
    assert not notes(FITS[advice](kevlar[::2]), kevlar[1::2])


def test_censored_fits_and_z_scores(fans, kevlar):
    fitted = stats.expon(scale=fans["hours"].sum() / 12)
    assert notes(fitted, fans["hours"], event=fans["failed"].to_numpy(float))
    assert notes(stats.norm(), stats.zscore(kevlar))


@pytest.mark.parametrize("dist", [stats.norm(), stats.poisson(3), stats.gamma(2.345, scale=67.89)])
def test_true_parameters_are_seldom_doubted(dist, rng):
    doubted = [bool(notes(dist, x)) for x in dist.rvs((500, 20), random_state=rng)]
    assert np.mean(doubted) <= 0.002 + margin(0.002, 500)


def test_every_container_warns_of_one_sample_only(kevlar):
    fitted = stats.norm(kevlar.mean(), kevlar.std())
    for call in (
        lambda: kevlar.gof.compare(["weibull", fitted]),
        lambda: kevlar.to_xarray().gof.test(fitted, dim="index"),
        lambda: dd.from_pandas(kevlar, 2).gof.test(fitted).compute(),
    ):
        with pytest.warns(gof.GofWarning, match="looks fitted to this very sample"):
            call()
    assert len(pd.DataFrame({"a": kevlar, "b": kevlar + 9}).gof.test(fitted)) == 2
