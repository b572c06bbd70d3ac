import re

import numpy as np
import pandas as pd
import pytest
from browser import CHROMIUM, open_page
from matplotlib import pyplot, rcParams

from gofaccessor._report import html

HOSTILE = [
    "<script>document.title='broken'</script>",
    '"><img src=x onerror="document.title=`broken`">',
    r"{{ 7*7 }} $\nonsense$ </table></style>",
]


@pytest.fixture
def hostile(rng):
    frame = pd.DataFrame({HOSTILE[0]: HOSTILE[1:] * 15, HOSTILE[2]: rng.weibull(2, 30)})
    return frame.groupby(HOSTILE[0]).gof.report({HOSTILE[1]: "weibull"}, n_sim=99)


def test_a_saved_page_stands_alone(fans, tmp_path):
    report = fans.gof.report(event="failed", n_sim=99)
    report.save(tmp_path / "fans.html")
    page = (tmp_path / "fans.html").read_text("utf8")
    assert report._repr_html_() in page
    assert re.findall(r"(?:src|href)=\"(.{15})", page) == ["data:image/png;"] * 2
    assert "<script" not in page
    assert re.search(r"<footer>\.gof\.report\(event=.*failed.*gofaccessor \d", page)
    assert not pyplot.get_fignums()


def test_headings_are_in_order_and_each_picture_has_its_own_alt_text(fluid):
    page = fluid[-42:].groupby("voltage_kv").gof.report("exponential", cdf=1)._repr_html_()
    levels = list(map(int, re.findall(r"<h(\d)", page)))
    assert (levels[0], max(levels), max(np.diff(levels))) == (1, 3, 1)
    texts = re.findall(r'alt="([^"]*)"', page)
    assert len(set(texts)) == len(texts) > 3


def test_it_saves_text_and_refuses_other_formats(kevlar, tmp_path):
    report = kevlar.rename("寿命").gof.report("weibull")
    report.save(tmp_path / "r.TXT")
    assert (tmp_path / "r.TXT").read_text("utf8").startswith("Which distribution fits 寿命?")
    for name in ("r.pdf", "data.csv", "r.xlsx", "r.parquet"):
        with pytest.raises(ValueError, match=r"as \.html or \.txt"):
            report.save(tmp_path / name)
    assert len(list(tmp_path.iterdir())) == 1


def test_its_styles_stay_within_it(kevlar):
    fragment = kevlar.gof.report("weibull", n_sim=99)._repr_html_()
    styles = re.search(r"<style>(.*)</style>", fragment, re.DOTALL).group(1)
    rules = re.findall(r"([^{}]+)\{[^{}]*\}", styles)
    assert len(rules) > 10
    assert all(part.strip().startswith(".gof-report") for rule in rules for part in rule.split(","))


def test_without_matplotlib_the_page_says_so(kevlar, monkeypatch):
    monkeypatch.setattr(html, "find_spec", lambda name: None)
    fragment = kevlar.gof.report("weibull")._repr_html_()
    assert "<img" not in fragment
    assert "pip install matplotlib" in fragment


def test_later_changes_to_the_data_do_not_reach_the_plots(kevlar):
    first, second = (kevlar.gof.report("weibull", n_sim=99) for _ in range(2))
    expected = first._repr_html_()
    kevlar[:] = 1
    assert second._repr_html_() == expected


def test_the_plots_ignore_the_user_s_style_and_leave_it_alone(kevlar):
    first, second = (kevlar.gof.report("weibull", n_sim=99) for _ in range(2))
    own = {"font.family": "serif", "font.size": 20, "savefig.bbox": "tight", "text.usetex": True}
    with pyplot.style.context(["dark_background", own]):
        before = rcParams.copy()
        styled = first._repr_html_()
        assert rcParams.copy() == before
    assert styled == second._repr_html_()


def test_a_degenerate_sample_still_gets_its_page():
    frame = pd.DataFrame({"x": [6.4e-10, 7.6e-10], "lot": ["a", "b"]})
    assert "cannot tell" in frame.gof.report(factors="lot", cutoff=1e12)._repr_html_()


def test_labels_stay_text(hostile):
    tags = set(re.findall(r"<(\w+)", hostile._repr_html_()))
    assert "script" not in tags
    assert hostile._repr_html_().count("<img") == 4


@pytest.mark.skipif(not CHROMIUM, reason="needs Chromium")
def test_in_a_browser_labels_stay_text_and_the_host_page_keeps_its_style(hostile, tmp_path):
    # The fragment is tested, as a notebook shows it without the saved page's ban on scripts.
    probe = """<script>onload = () => {
        const style = id => JSON.stringify({...getComputedStyle(document.getElementById(id))});
        const pictures = [...document.images].filter(each => each.naturalWidth).length;
        const isWide = document.documentElement.scrollWidth > innerWidth;
        document.body.dataset.seen = [style("cell") == before, pictures, isWide];
    }</script>"""
    host = """<meta charset="utf-8"><title>whole</title><table><tr><td id="cell">a</td></tr></table>
        <script>before = JSON.stringify({...getComputedStyle(cell)})</script>"""
    (page := tmp_path / "notebook.html").write_text(host + hostile._repr_html_() + probe, "utf8")
    shown = open_page(page, "--dump-dom")
    assert "<title>whole</title>" in shown
    assert 'data-seen="true,4,false"' in shown
    assert "&lt;script&gt;document.title" in shown
    assert "{{ 7*7 }}" in shown


@pytest.mark.skipif(not CHROMIUM, reason="needs Chromium")
def test_in_a_browser_a_dark_theme_does_not_reach_the_tables(fans, tmp_path, monkeypatch):
    monkeypatch.setattr(html, "find_spec", lambda name: None)  # The plots are not needed.
    host = """<meta charset="utf-8"><style>
        #theme tbody tr:nth-child(even) { background: #111; color: #fff; }
        #theme td { text-align: right; }</style><div id="theme">"""
    probe = """</div><script>
        const row = document.querySelector("tbody tr:nth-child(2)");
        const cell = getComputedStyle(row.cells[0]);
        document.body.dataset.seen =
            [getComputedStyle(row).backgroundColor, cell.color, cell.textAlign].join(";");
    </script>"""
    fragment = fans.gof.report(event="failed")._repr_html_()
    (page := tmp_path / "notebook.html").write_text(host + fragment + probe, "utf8")
    assert 'data-seen="rgba(0, 0, 0, 0);rgb(28, 35, 48);left"' in open_page(page, "--dump-dom")
