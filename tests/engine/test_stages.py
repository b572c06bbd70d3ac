"""Each stage can be run by itself, on what the stage before it returned."""

import numpy as np
import pytest
from scipy import stats

from gofaccessor._engine import Column, Status, with_tests
from gofaccessor._engine.describe import describe, map_buckets
from gofaccessor._engine.fit import fit
from gofaccessor._engine.judge import judge
from gofaccessor._engine.measure import measure
from gofaccessor._engine.route import Route, choose_routes
from gofaccessor._request import make_request
from gofaccessor._runtime import Workers


@np.errstate(all="ignore")
def test_the_four_stages_one_at_a_time():
    values = np.array([3.0, 1, 7, 4, 12, 5, 5, 5, 5, 5])
    request, workers = with_tests(make_request("exponential"), "ks"), Workers.serial()
    (bucket,) = map_buckets(lambda same: same, request, [Column.of_rows(values, 2, 5, {})], workers)

    description = describe(request, bucket)
    assert description.flags.status.tolist() == [Status.ok, Status.constant]

    (plan,) = choose_routes(request, description)
    assert (plan.rows.tolist(), plan.routes) == ([0], {0: Route.TABLE_OR_SIMULATION})

    (fitted,) = fit(request, description, [plan])
    assert fitted.reported.scale == pytest.approx([5.4])

    measured = measure(request, description, [fitted])
    distance = stats.kstest(values[:5], stats.expon(scale=5.4).cdf).statistic
    assert measured.bucket.blocks[0].results[0].statistics.item() == pytest.approx(distance)

    pvalues = judge(request, [measured], workers).results.judgement.verdict.pvalue
    assert np.isnan(pvalues[:, 0]).tolist() == [False, True]
