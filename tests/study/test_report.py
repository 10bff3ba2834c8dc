"""report.html, and users' text in every output."""

import hashlib
import html
import json
import re
from html.parser import HTMLParser

import matplotlib.pyplot as plt
import pytest
from scipy import stats

import bayesfcg as fcg

HOSTILE = "=<script>[red]$\\x{$\x1b[2J"
STUDY = f"""
# </pre><script>alert(1)</script>
seed = 7
[growth]
law = "paris"
C = {{ dist = "lognormal", median = 1e-8, sigma = 0.3 }}
m = 3.0
[component]
geometry = {{ kind = "constant" }}
load = {{ kind = "constant", stress_range = "10 ksi" }}
initial_size = "1 mm"
critical_size = "20 mm"
[assess]
cycles = [1500000]
methods = ["form"]
[fleet]
file = "parts.csv"
sizing_sd = "0.1 mm"
[[variants]]
name = {json.dumps(HOSTILE)}
component.initial_size = "2 mm"
"""


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.addresses = set(), []
        self.feed(text)

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        self.addresses += [value for name, value in attrs if name in ("src", "href")]


def test_the_report_is_whole_in_order_and_keeps_text_as_text(command, tmp_path):
    (tmp_path / "s.toml").write_text(STUDY)
    (tmp_path / "parts.csv").write_text(f"component,cycles,size [mm]\n{HOSTILE},500000,1.4\nB,500000,90\n")
    code, out, err = command("run", tmp_path / "s.toml", "--out", tmp_path / "out")
    assert code == 0 and "\x1b" not in out + err and "<script>[red]$" in out
    assert "'=<script>" in (tmp_path / "out/fleet.csv").read_text("utf-8")

    text = (tmp_path / "out/report.html").read_text("utf-8")
    page, results = Page(text), json.loads((tmp_path / "out/results.json").read_text())
    assert not page.tags & {"script", "link", "iframe"} and html.escape("=<script>[red]$") in text
    assert len(page.addresses) == len([*tmp_path.glob("out/*.png")])
    assert all(address.startswith("data:image/png") for address in page.addresses)
    assert not [doubt for doubt in results["warnings"] if "be drawn" in doubt]
    in_order = [
        "95 % of new parts reach",
        "The probability of failure of a new part by 1,500,000 cycles",
        "could not be assessed",
        "<h2>Fleet</h2>",
        f"{results['remaining_life']['q50']:,.0f}",
        "68.9476 MPa",
        f"bayesfcg {fcg.__version__}",
        "<td>Seed</td><td>7</td>",
        hashlib.sha256((tmp_path / "parts.csv").read_bytes()).hexdigest(),
    ]
    assert re.search(".*".join(map(re.escape, in_order)), text, re.DOTALL)


def test_plots_draw_on_the_given_axes_with_units(panel_fit):
    part = fcg.Component(panel_fit, initial_size=stats.lognorm(0.01, scale=10), critical_size=40)
    found, report = part.failure_probability(180_000, "form"), fcg.report
    for plot, arguments, label in [
        (report.plot_prior, (panel_fit, "correlation_length"), "Correlation length (mm)"),
        (report.plot_chains, (panel_fit, "gauge_sd"), "Reading error (mm)"),
        (report.plot_pf, ([found],), "Cycles"),
        (report.plot_importance, (found,), "(%)"),
        (report.plot_sensitivity, (part.sensitivity(256),), "(%)"),
    ]:
        figure, axes = plt.subplots()
        assert plot(*arguments, axes) is axes and axes.has_data()
        assert label in axes.get_xlabel() + axes.get_ylabel()
        plt.close(figure)
    with pytest.raises(fcg.InputError, match="did you mean 'm_sd'"):
        report.plot_prior(panel_fit, "m_sdd")
