"""What a report's pictures show, read back from their figures."""

import pickle

import numpy as np
import pandas as pd
import pytest
import scipy
from matplotlib.figure import Figure

import gofaccessor as gof
from gofaccessor._report import report as making
from gofaccessor._report.drawings import across_groups
from gofaccessor._report.judged import JudgedSample
from gofaccessor._report.sections.pictures import plot_of_quantity, plots
from tests.plots.drawn import band, line, on_panel


@pytest.fixture
def samples_of(monkeypatch):
    """Makes a report, and gives it with its samples."""
    seen, compose = [], making.compose
    monkeypatch.setattr(making, "compose", lambda triage: seen.append(triage) or compose(triage))

    def make(data, *dists, **arguments):
        report = data.gof.report(*dists, test="hazard", n_sim=99, **arguments)
        return report, [JudgedSample(seen[-1].study, i) for i in range(len(report.summary))]

    return make


@pytest.fixture
def drawn(monkeypatch):
    """Gives the Axes of a drawing. Rendering is slow, and is left to the tests of pages."""
    figures = []
    monkeypatch.setattr(Figure, "savefig", lambda figure, *_, **__: figures.append(figure))

    def draw(drawing):
        getattr(drawing, "draw", drawing)()
        return figures[-1].axes[0]

    return draw


@pytest.fixture
def motorettes():
    frame = gof.datasets.load("motorettes")
    return frame.assign(heat=11604.518 / (frame.pop("celsius") + 273.15))


def all_of(axes, label):
    return np.vstack([each.get_xydata() for each in axes.lines if each.get_label() == label])


def colors(axes):
    return {each.get_label(): each.get_color() for each in axes.lines}


def words(axes):
    return [text.get_text() for legend in axes.figure.legends for text in legend.get_texts()]


def leading(report):
    rows = report.estimates[report.estimates["leads"]]
    return rows[["estimate", "lower", "upper"]].to_numpy(float)


def marked(axes, along):
    """A row for each mark, with its estimate and its limits."""
    bars = all_of(axes, "limits")[:, along].reshape(-1, 3)[:, :2]
    return np.c_[all_of(axes, "estimate")[:, along], bars]


def weibull_slope(points):
    x, percent = points.T
    return np.polyfit(np.log(x), np.log(-np.log1p(-percent / 100)), 1)[0]


def test_levels_have_their_own_data_and_parallel_lines(samples_of, drawn, motorettes):
    # At the usual level the common shape is rejected, and the model would give no answer.
    model = {"columns": "hours", "event": "failed", "covariates": "heat", "alpha": 0.001}
    report, (sample,) = samples_of(motorettes, "weibull", quantile=0.1, at={"heat": 28.8}, **model)
    axes = drawn(*plots(sample))
    for heat, units in motorettes.groupby("heat"):
        name, failed = f"heat={heat:.4g}", units["hours"][units["failed"] == 1]
        # No unit was withdrawn before a failure, so the positions are (i − ½)/n.
        expected = np.c_[np.sort(failed), 10 * (np.arange(len(failed)) + 0.5)]
        assert line(axes, name) == pytest.approx(expected)
        slope = weibull_slope(line(axes, f"model at {name}"))
        assert slope == pytest.approx(report.fits["est_shape"].item())
    assert "heat=27.42, none failed" in words(axes)

    stress = drawn(*plot_of_quantity(sample))
    assert marked(stress, 1) == pytest.approx(leading(report))
    assert line(stress, "10% fail by (B10)")[-1] == pytest.approx([28.8, leading(report)[0, 0]])
    assert len(all_of(stress, "failures")) == motorettes["failed"].sum()
    for each in stress.lines:
        if each.get_label() == "failures" and len(x := each.get_xdata()):
            assert each.get_color() == colors(axes)[f"heat={x[0]:.4g}"]


def test_separately_each_level_has_its_own_line_too(samples_of, drawn, rng):
    frame = pd.DataFrame(
        {"lot": np.repeat(["a", "b"], 30), "x": rng.weibull(np.repeat([1, 4], 30))}
    )
    _, (sample,) = samples_of(frame, "weibull", factors="lot")
    axes = drawn(*plots(sample, separately=True))
    for lot, x in frame.groupby("lot")["x"]:
        shape = scipy.stats.weibull_min.fit(x, floc=0)[0]
        assert weibull_slope(line(axes, f"lot={lot} alone")) == pytest.approx(shape, rel=1e-3)
    assert "lot=a alone" not in colors(drawn(*plots(sample)))


def test_no_answer_is_drawn_on_a_rejected_model(samples_of, drawn, rng):
    load = np.repeat([1.0, 2.0], 30)
    frame = pd.DataFrame({"load": load, "x": rng.weibull(load**3)})
    asked = {"quantile": 0.1, "at": {"load": 2.0}}
    _, (sample,) = samples_of(frame, "weibull", covariates="load", **asked)
    (own,) = gof.estimate(frame["x"][30:], "weibull", quantile=0.1)["estimate"]
    axes = drawn(*plot_of_quantity(sample))
    assert line(axes, "estimate")[0, 0] == pytest.approx(own)
    assert "median" not in colors(axes)


def test_a_continuous_covariate_gets_one_set_of_residuals(samples_of, drawn, rng):
    frame = pd.DataFrame({"w": rng.normal(size=40)}).eval("x = 3 * w") + rng.normal(size=(40, 2))
    _, (sample,) = samples_of(frame, ["normal", "logistic"], columns="x", covariates="w")
    paper, stress = map(drawn, plots(sample))
    assert len(all_of(paper, "data")) == 40
    assert all_of(stress, "data") == pytest.approx(frame.to_numpy())


def test_colors_are_the_same_in_every_sample(samples_of, drawn, rng):
    x = np.r_[rng.lognormal(0, 1, 60), rng.weibull(5, 60)]
    frame = pd.DataFrame({"site": np.repeat([1, 2], 60), "x": x, "lot": np.repeat([*"abbc"], 30)})
    _, samples = samples_of(frame.groupby("site"), ["weibull", "lognormal"], columns="x")
    assert [sample.best["dist"] for sample in samples] == ["lognormal", "weibull"]
    first, second = (colors(drawn(plots(sample)[1])) for sample in samples)
    assert first["weibull"] == second["weibull"] != first["lognormal"] == second["lognormal"]

    _, samples = samples_of(frame.groupby("site"), "weibull", factors="lot")
    first, second = (colors(drawn(*plots(sample))) for sample in samples)
    assert first["lot=b"] == second["lot=b"]
    assert len({first["lot=a"], first["lot=b"], second["lot=c"]}) == 3


@pytest.mark.parametrize(
    ("asked", "along", "factor", "is_on_the_line"),
    [
        ({"quantile": 0.1}, 0, 1, True),
        ({"quantile": 0.1, "survived": 3000}, 0, 1, True),
        ({"cdf": 8000}, 1, 100, True),
        ({"sf": 100}, 1, 100, True),
        ({"mean": True}, 0, 1, False),
        ({"return_period": 5}, 1, 1, True),
        ({"failures_within": [1000, 5000]}, 1, 1, True),
        ({"hazard": 5000}, 1, 1, True),
    ],
    ids=str,
)
def test_the_marks_are_the_answers(samples_of, drawn, fans, asked, along, factor, is_on_the_line):
    report, (sample,) = samples_of(fans, "weibull", event="failed", **asked)
    (plot,) = plot_of_quantity(sample)
    axes = drawn(plot)
    ends = axes.get_ylim() if along else axes.get_xlim()
    assert marked(axes, along) == pytest.approx((factor * leading(report)).clip(*ends))
    assert len({each.alt for each in [plot, *plots(sample)]}) == 1 + len(plots(sample))
    if is_on_the_line:
        x, y = all_of(axes, "estimate").T
        assert np.interp(x, *line(axes, "weibull").T) == pytest.approx(y, rel=2e-3)


def test_a_band_spans_the_families_as_the_answer_does(samples_of, drawn, fans):
    families = ["weibull", "lognormal"]
    report, (sample,) = samples_of(fans, families, event="failed", failures_within=20_000)
    x, low, high = band(drawn(*plot_of_quantity(sample)))
    assert [x[-1], low[-1], high[-1]] == [20_000, *leading(report)[0, 1:]]


def test_the_zeros_count_in_the_curve_as_in_the_answer(samples_of, drawn, rng):
    rain = pd.Series(np.r_[np.zeros(60), rng.exponential(5, 90)])
    _, (sample,) = samples_of(rain, "exponential", zeros="apart", cdf=4)
    axes = drawn(*plot_of_quantity(sample))
    x, percent = line(axes, "exponential").T
    assert percent == pytest.approx(100 - 60 * np.exp(-x / rain[60:].mean()))
    assert line(axes, "data")[0, 1] == pytest.approx(40)


def test_durations_are_marked_in_the_page_s_unit(samples_of, drawn, fans):
    fans = fans.assign(hours=pd.to_timedelta(fans["hours"], "h"))
    report, (sample,) = samples_of(fans, "weibull", event="failed", hazard=pd.Timedelta("200D"))
    axes = drawn(*plot_of_quantity(sample))
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("time (days)", "failure rate per day")
    assert line(axes, "estimate")[0] == pytest.approx([200, 86_400 * leading(report)[0, 0]])


def test_no_picture_comes_twice_and_none_is_drawn_early(samples_of, kevlar, monkeypatch):
    monkeypatch.setattr(Figure, "__init__", None)
    for asked, counts in [({}, (0, 2)), ({"mean": True}, (1, 1)), ({"quantile": 0.5}, (1, 2))]:
        report, (sample,) = samples_of(kevlar, "weibull", **asked)
        assert (len(plot_of_quantity(sample)), len(plots(sample))) == counts
        assert repr(pickle.loads(pickle.dumps(report))) == repr(report)


def test_a_few_groups_keep_their_order_and_an_open_end_is_an_arrow(drawn):
    numbers = [2, np.nan, 0.5], [1, np.nan, 0], [np.inf, np.nan, 0.9]
    axes = drawn(across_groups(["a", "$b", "c"], *numbers, [0, 0, 1], "ratio", reference=1))
    assert [label.get_text() for label in axes.get_yticklabels()] == ["a", "$b", "c"]
    assert axes.get_xscale() == "log"
    by_marker = {(e.get_marker(), e.get_mfc() == "white"): e.get_ydata() for e in axes.lines}
    assert [*by_marker[">", False], *by_marker["<", False], *by_marker["o", True]] == [0, 2, 2]
    assert [text.get_text() for text in axes.texts] == ["no estimate"]


def test_of_many_groups_the_extreme_ones_are_named(drawn, rng):
    share = rng.permutation(np.r_[np.linspace(0.1, 0.5, 1998), np.nan, np.nan])
    axes = drawn(across_groups(range(2000), share, share / 2, share * 1.5, share < 0, "", True))
    order = [str(group) for group in np.argsort(-share)[:1998]]
    names = [label.get_text() for label in axes.get_yticklabels()]
    assert names == [*order[:5], *order[-5:], "1,988 others"]
    assert line(axes, "estimate")[[0, -1], 0] == pytest.approx([50, 10])
    assert (abs(on_panel(axes, "others") - 0.5) < 0.5).all()
    assert "2 with no estimate, not shown" in words(axes)


@pytest.mark.parametrize("value", [np.nan, np.inf, 0, 1e-300, -3])
def test_groups_with_no_spread_still_get_a_picture(value):
    same = np.full(2, value)
    assert across_groups("ab", same, same, same, [0, 1], "x")().startswith(b"\x89PNG")


def test_specification_limits_are_drawn_and_labelled(samples_of, drawn, kevlar):
    _, (sample,) = samples_of(kevlar, "weibull", mean=True)
    sample.study.given.update(spec=(None, 30_000), unit="h")
    axes = drawn(*plot_of_quantity(sample))
    assert line(axes, "upper spec")[0, 0] == line(axes, "weibull")[-1, 0] == 30_000
    assert [text.get_text() for text in axes.texts] == ["upper spec\n30,000"]
    assert axes.get_xlabel() == "hours (h)"
