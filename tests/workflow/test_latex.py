"""LaTeX: the digits of numbers, and tables that compile in an `article` with nothing too wide or too high."""

import re
import shutil

import numpy as np
import pandas as pd
import pytest

from eitshape_workflow.latex.columns import Column
from eitshape_workflow.latex.digits import Estimate
from eitshape_workflow.latex.tabular import tabular
from eitshape_workflow.regression.words import changed_latex_rows
from eitshape_workflow.typeset import write_latex
from support import assert_fits_an_article

needs_latex = pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")


@pytest.mark.parametrize(
    ("estimate", "text"),
    [
        (Estimate(0.96409, 0.00036, is_fraction=True), "0.964 ± 0.001"),
        (Estimate(0.104, 0.03, is_fraction=True), "0.10 ± 0.03"),
        (Estimate(0.00041, 0.0002, is_fraction=True), "0.000 ± 0.001"),
        (Estimate(0.5, 0.4, is_fraction=True), "0.50 ± 0.40"),
        (Estimate(12.345, 2.2), "12 ± 3"),
        (Estimate(1234.5, 2), "1230 ± 10"),
        (Estimate(0.00123, 0.00004), "0.00123 ± 0.00004"),
        (Estimate(1.234e-5, 4e-7), "1.23e-5 ± 0.04e-5"),
        (Estimate(-0.0001, low=-0.0312, high=0.031), "0.000 [-0.032, 0.031]"),
        (Estimate(0.8, low=0.584, high=0.919, is_fraction=True), "0.80 [0.58, 0.92]"),
        (Estimate(0.99996), "1.00"),
        (Estimate(1000000.4, 0.2), "1.00e6 ± 0.01e6"),
        (Estimate(np.inf), "∞"),
        (Estimate(np.nan, 1), "–"),
    ],
)
def test_digits_follow_the_uncertainty(estimate, text):
    assert str(estimate) == text


def test_a_printed_interval_holds_the_true_one_and_its_mean_has_few_digits():
    random = np.random.default_rng(0)
    for mean, half in random.normal(size=(500, 2)) * 10.0 ** random.integers(-9, 9, (500, 2)):
        parts = Estimate(mean, low=mean - abs(half), high=mean + abs(half)).parts()
        shown, low, high = map(float, parts)
        slack = 1e-8 * max(abs(mean), abs(half))
        assert low - slack <= mean - abs(half) and mean + abs(half) <= high + slack and low <= shown <= high
        assert len(re.sub(r"e.*|\D", "", parts[0]).strip("0")) <= 3


def summary(count):
    random = np.random.default_rng(0)
    table = pd.DataFrame(
        {"shape": np.resize(["speck", "disk"], count), "m": 16, "noise": np.arange(count) / 1000}
    )
    table["alpha_setting"] = np.resize(["paper", "auto", "1e-05"], count)
    for score in ("dice", "dice_half_peak", "l2_error"):
        table[f"{score}_mean"], table[f"{score}_std"] = random.random(count) ** 5, random.random(count) / 100
    return table.assign(seeds=2)


@needs_latex
@pytest.mark.parametrize("count", [1, 44, 60, 2600])
def test_a_long_summary_breaks_across_pages_inside_a_float_and_outside(count, tmp_path):
    write_latex(summary(count), tmp_path / "summary.tex", {})
    text = (tmp_path / "summary.tex").read_text()
    assert len(re.findall(r"^(speck|disk) &", text, re.MULTILINE)) == count
    dice = [line.split(" & ")[-4] for line in text.splitlines() if line.startswith(("speck", "disk"))]
    assert all(re.fullmatch(r"\$[01]\.\d{2,3}\$ \$\\pm\$ \$0\.\d{2,3}\$", cell) for cell in dice)
    inside = r"\begin{table}\centering\input{summary.tex}\caption{Two\\lines}\end{table}"
    pages = assert_fits_an_article(tmp_path, inside, r"\clearpage\input{summary.tex}")
    assert pages >= 2 * count / 50


@needs_latex
@pytest.mark.parametrize("seed", range(6))
def test_any_table_fits(seed, tmp_path):
    random = np.random.default_rng(seed)
    letters = list(
        "WMm%&_#$\\{}~^[]* ,(=-αΩ²中řé" + "abcdefghijklmnopqrstuvwxyzABCDEFG0123456789" * (seed % 3)
    )

    def text():
        return "".join(random.choice(letters, random.choice([3, 12, 40, 150])))

    def estimate():
        mean = random.normal() * 10.0 ** random.integers(-12, 12)
        return Estimate(mean, low=mean - abs(mean), high=mean + abs(mean) / 7)

    count = random.choice([2, 30])
    columns = [Column(text(), [text() for _ in range(count)], is_key=True) for _ in range(1 + seed)]
    columns += [Column(text(), [estimate() for _ in range(count)]) for _ in range(random.integers(1, 9))]
    (tmp_path / "any.tex").write_text(tabular(columns, " ".join(text() for _ in range(3))), encoding="utf-8")
    assert_fits_an_article(tmp_path, r"\begin{table}\input{any.tex}\end{table}", r"\clearpage\input{any.tex}")


@needs_latex
def test_a_short_table_is_one_box_with_its_letters(tmp_path):
    columns = [Column("Dvořák", ["a", "b"], is_key=True), Column("µ₁⁻¹", [0.5, Estimate(0.25, 0.01)])]
    (tmp_path / "short.tex").write_text(text := tabular(columns, "± is the deviation"), encoding="utf-8")
    assert r"\v{r}" in text and r"\mu" in text
    assert_fits_an_article(tmp_path, r"\noindent\mbox{\input{short.tex}}")


def test_regression_skips_the_times_in_each_part_of_a_wide_table():
    def table(seconds, last):
        scores = [Column(f"score {number}", [Estimate(0.5, 0.1)]) for number in range(9)]
        times = Column("the seconds of one more image", [seconds], is_time=True)
        return tabular([Column("method", ["a"], is_key=True), *scores, times, Column("last", [last])])

    assert table(1.0, 0.5).count(r"\toprule") > 1
    timed = ["the seconds of one more image"]
    assert not changed_latex_rows(table(3e-5, 0.5), table(120.0, 0.5), timed)
    assert changed_latex_rows(table(1.0, 0.6), table(1.0, 0.5), timed)


def test_regression_lets_a_whole_mean_tip_but_no_count():
    def table(mean, count):
        return tabular([Column("steps", [Estimate(mean, 3)]), Column("n", [count])])

    assert not changed_latex_rows(table(12.51, 5), table(12.49, 5), [])
    assert changed_latex_rows(table(15, 5), table(12, 5), []) and changed_latex_rows(
        table(12, 6), table(12, 5), []
    )
