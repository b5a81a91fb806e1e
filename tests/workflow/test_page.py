"""The page of a run, in headless Chromium, and the figures and tables that a config adds to that run."""

import base64
import gzip
import io
import json
import re
import shutil
from contextlib import chdir

import numpy as np
import pandas as pd
import pytest
import yaml
from PIL import Image

from browser import PHONE, chromium
from eitshape import load_result
from eitshape_workflow.figures.embedding import embedded_drawing
from eitshape_workflow.page.columns import columns_of, uses_of
from eitshape_workflow.page.packing import compressed
from eitshape_workflow.page.rows import packed_rows
from eitshape_workflow.planning.views import views_of
from eitshape_workflow.scripts import page as page_script
from eitshape_workflow.scripts.figures.worst import gallery_figure
from eitshape_workflow.views.means import means_of
from eitshape_workflow.views.sweep import Sweep
from eitshape_workflow.views.view import View
from eitshape_workflow.views.words import Words
from made_up import MadeUp, assert_legible
from support import ROOT, assert_fits_an_article, plan_of, rules_in, snakemake, write_files

NAME = "</script><img src=x onerror=\"document.title='run'\"> <b>$x_1$ &amp; 50%"
WITH_LAB = (ROOT / "lab").is_dir()
CONFIG = {
    "run": "seen",
    "shapes": {
        "spot": {
            "inclusions": [{"shape": "disk", "center": [0.4, 0.4], "radius": "$radius", "conductivity": 2}]
        },
        NAME: {"inclusions": [{"shape": "disk", "center": [-0.4, 0.3], "radius": 0.25, "conductivity": 0.3}]},
    },
    "grid": {"shapes": [{"spot": {"radius": [0.1, 0.25]}}, NAME], "m": [8, 16], "h": 0.08, "seeds": 3}
    | {"noise": ["0.1%", "5%"], "alpha": ["auto", 1e-5, 1e-3]}
    | ({"electrodes": 16} if WITH_LAB else {}),
    "names": {"l2_error": NAME},
    "figures": {
        "phase": {"x": "radius", "y": "noise", "value": "detected", "panels": "m"},
        "curves_by_shape": {"x": "alpha", "value": "l2_error", "curves": "shape"},
        "failures": {"worst": 5, "value": "dice", "where": {"shape": "spot"}},
    },
    "tables": {"sizes": {"rows": "radius", "columns": "noise", "value": "dice"}},
    "numbers": {"smallDice": {"value": "dice", "where": {"radius": 0.1}}},
}
BALL = """
run: ball
shapes: {low: {inclusions: [{shape: ball, center: [0.35, -0.2, -0.4], radius: 0.3, conductivity: 2}]}}
grid: {shapes: low, m: 24, h: 0.16, noise: 0.1%}
figures: {failures: {worst: 3, value: dice}}
"""
CELLS = """ready.then(({means}) => arguments[0](means.cells.map((cell) =>
    [Object.values(cell.codes), cell.mean, cell.low, cell.high, cell.n])))"""


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    folder = tmp_path_factory.mktemp("seen")
    write_files(folder, {"seen.yaml": json.dumps(CONFIG)})
    snakemake(folder, "--configfile", "seen.yaml")
    return folder


@pytest.fixture(scope="module")
def rows(study):
    return pd.read_csv(study / "results/seen/tables/metrics.csv", index_col="row")


@pytest.fixture(scope="module")
def browser():
    with chromium() as opened:
        yield opened


@pytest.fixture
def page(browser, study):
    """The page alone in a folder, as if it had been mailed."""
    mailed = study / "mailed.html"
    shutil.copy(study / "results/seen/index.html", mailed)
    yield browser.open(mailed)
    assert not browser.errors()


def sweep_and_task(study, **changes):
    plan = plan_of([study / "seen.yaml"], **changes)
    task = {"grid": plan.config["grid"], "comparison": plan.comparison, "metrics": plan.metrics}
    task["views"], task["jobs"] = views_of(plan), []
    for name, job in plan.jobs.items():
        files = {"mesh": f"shared/meshes/{job['mesh']}", "forward": f"shared/forward/{job['forward']}"}
        files["reconstructions"] = f"seen/reconstructions/{name}"
        task["jobs"].append(
            {key: f"{study}/results/{path}.npz" for key, path in files.items()} | {"task": job}
        )
    return Sweep.read([study / f"results/seen/metrics/{name}.csv" for name in plan.jobs], task), task


def open_row(page, name):
    page.one("#search").clear()
    page.one("#search").send_keys(name)
    assert page.click_for_row("#rows tbody td") == name


def canvases(page):
    """Returns the colours of each canvas, with the x and y of its pixels in radii."""
    sources = page.run(
        "return [...document.querySelectorAll('.card canvas')].map((each) => each.toDataURL())"
    )
    images = [
        np.array(Image.open(io.BytesIO(base64.b64decode(text.split(",")[1]))), float) for text in sources
    ]
    axis = (np.arange(len(images[0])) + 0.5 - len(images[0]) / 2) / (0.47 * len(images[0]))
    return images, *np.meshgrid(axis, -axis)


def is_colour(image, colour):
    return np.abs(image - [*colour, 255]).max(axis=-1) < 20


def test_the_configs_table_and_number_are_the_means_of_the_rows(study, rows):
    table = pd.read_csv(study / "results/seen/tables/sizes.csv", index_col="radius")
    np.testing.assert_allclose(table, rows.pivot_table("dice", "radius", "noise"))
    macros = dict(
        re.findall(r"newcommand\{\\(\w+)\}\{(.*)\}", (study / "results/seen/tables/numbers.tex").read_text())
    )
    assert float(macros["smallDice"]) == pytest.approx(rows.dice[rows.radius == 0.1].mean(), abs=0.005)
    assert float(macros["smallDiceLow"]) < float(macros["smallDice"]) < float(macros["smallDiceHigh"])


def test_the_gallery_names_the_worst_rows(study, rows):
    panels = embedded_drawing(study / "results/seen/figures/failures.png").panels
    named = [title.split()[-1] for panel in panels for title in panel.texts.get("title", [])]
    assert list(rows.dice[named]) == list(rows.dice[rows["shape"] == "spot"].nsmallest(5))


@pytest.mark.parametrize("count", [1, 16, 48])
def test_a_gallery_of_any_size_is_legible(study, count):
    sweep, task = sweep_and_task(study)
    words = assert_legible(gallery_figure(View("dice", worst=count), sweep, task))
    assert f"The {count} of {len(sweep)} rows with the lowest Dice" in words


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_all_figures_and_tables_fit_an_article_as_they_are(study):
    run = study / "results/seen"
    lines = [
        rf"\begin{{table}}\input{{tables/{path.name}}}\end{{table}}" for path in run.glob("tables/s*.tex")
    ]
    for path in run.glob("figures/*.p[dn][fg]"):
        lines.append(rf"\begin{{figure}}\includegraphics{{figures/{path.name}}}\caption{{A}}\end{{figure}}")
    lines.append(r"\input{tables/numbers.tex}Dice \smallDice{} or $[\smallDiceLow, \smallDiceHigh]$.")
    assert assert_fits_an_article(run, *lines) > 10


def test_a_name_that_is_taken_is_refused_and_an_edit_reruns_no_row(study):
    taken = "figures={Heatmap_Dice: {x: m, value: dice}}"
    refused = snakemake(study, "-n", "--configfile", "seen.yaml", "--config", taken, check=False)
    assert (
        refused.returncode
        and "figures: Heatmap_Dice: the rules heat_maps and config_figures" in refused.stdout
    )
    edited = snakemake(
        study, "-n", "--configfile", "seen.yaml", "--config", "figures={phase: {x: m, value: dice}}"
    )
    assert {"config_figures", "page_of_run"} <= set(rules_in(edited.stdout))
    assert not {"reconstruct", "metrics", "page_of_rows", "heat_maps"} & set(rules_in(edited.stdout))


def test_the_page_lists_filters_and_sorts_all_rows(page, rows):
    assert f"of {len(rows)} rows" in page.text("#row-count")
    page.keep_only("δ", "5 %")
    page.keep_only("m", "8")
    kept = rows.query("noise == 0.05 and m == 8")
    assert f"of {len(kept)} rows" in page.text("#row-count")
    [heading] = (
        button for button in page.all("#rows th button") if button.get_property("textContent") == "misfit"
    )
    page.run("arguments[0].click()", heading)
    assert page.texts("#rows td:last-child") == list(kept.misfit.nsmallest(25).index)


@pytest.mark.parametrize(
    "choices",
    [
        {"value": "dice", "x": "alpha", "curves": "noise", "panels": "shape"},
        {"value": "detected", "x": "radius", "y": "m", "panels": ""},
        {"value": "centroid_distance", "x": "misfit", "curves": "verdict", "panels": ""},
        {"value": "l2_error", "x": "dice", "curves": "", "panels": ""},
    ],
)
def test_the_plot_has_the_means_of_the_figure_that_its_entry_asks_for(page, study, choices):
    page.choose(**choices)
    page.keep_only("shape", NAME if choices["x"] == "dice" else "spot")
    page.keep_only("seed", "0", "2")
    entry = yaml.safe_load(page.text("#entry"))
    [name] = entry["figures"]
    assert list(entry["figures"][name]["where"]) == ["shape", "seed"]
    sweep, task = sweep_and_task(study, **entry)
    expected = means_of(View(**task["views"]["figures"][name]), sweep).cells
    found = [cell[1:] for cell in sorted(page.browser.execute_async_script(CELLS))]
    np.testing.assert_allclose(
        np.array(found, float), expected[["mean", "low", "high", "n"]], rtol=1e-4, atol=1e-5
    )


METHODS = [
    "direct",
    {"dbar": {"cutoff": [3, 4]}},
    {"total_variation": {"weight": [1, 10], "steps": [2, 8, 16]}},
]


@pytest.mark.parametrize(
    ("shapes", "compare", "choices"),
    [
        ("loop", {}, {"x": "weight", "curves": "method"}),
        ("loop", {}, {"x": "weight", "curves": ""}),
        ("random", {}, {"x": "noise", "curves": ""}),
        (["loop", "random"], {}, {"x": "method", "curves": "shape"}),
        ("random", {"tune": 2}, {"x": "method", "curves": ""}),
    ],
)
def test_means_and_captions_agree_for_draws_parameters_and_tuning(browser, study, shapes, compare, choices):
    grid = {"shapes": shapes, "method": METHODS, "noise": [0.01, 0.05], "seeds": 3, "draws": 2}
    run = MadeUp(grid, compare=compare)
    run.rows.loc[run.rows.index[-1], "dice"] = np.inf
    table = compressed(columns_of(run.sweep, uses_of(run.sweep), run.task))
    content = {"rows": {"table": table, "sheets": [], "left_out": []}, "warnings": []}
    (study / "made_up.html").write_text(page_script.page_of(study / "results/seen", [], content, []), "utf-8")
    page = browser.open(study / "made_up.html")
    page.choose(panels="", **choices)
    means = run.means(value="dice", x=choices["x"], curves=list(filter(None, [choices["curves"]])))
    found = [cell[1:] for cell in sorted(page.browser.execute_async_script(CELLS))]
    np.testing.assert_allclose(
        np.array(found, float), means.finite().cells[["mean", "low", "high", "n"]], atol=1e-5
    )
    averaged = ", ".join(map(Words.of(run.task).symbol, means.averaged))
    over = re.match(r"Means over (.*?(seeds or draws|seeds|draws))", Words.of(run.task).caption(means, ""))[1]
    assert page.text("#caption").startswith(f"Means over {over}{averaged and ', and over '}{averaged}.")


def test_a_file_that_the_page_cannot_show_is_named(study):
    run = study / "results/seen"
    write_files(run, {"figures/own.pdf": "%PDF"})
    text = page_script.page_of(run, [str(run / "figures"), str(run / "tables")], {"warnings": []}, [])
    (run / "figures/own.pdf").unlink()
    assert "cannot show the formats of these files of the run: figures/own.pdf.</p>" in text


def test_a_point_and_a_cell_open_one_of_their_rows(page, rows):
    page.choose(value="dice", x="radius", curves="", panels="")
    assert rows.radius[page.click_for_row(page.all("#plot .point")[1])] == 0.25
    page.choose(y="noise")
    row = rows.loc[page.click_for_row("#plot .nsewdrag", offset=(-80, -60))]
    assert (row.radius, row.noise) == (0.1, 0.05)
    listed = rows.loc[page.texts("#rows td:last-child")]
    assert (
        (listed.radius == 0.1).all() and (listed.noise == 0.05).all() and listed.dice.is_monotonic_increasing
    )


@pytest.mark.parametrize("protocol", ["continuum", *["adjacent"] * WITH_LAB])
def test_a_row_shows_its_image_outlines_scores_and_verdict(page, rows, study, protocol):
    name = rows[(rows["shape"] == NAME) & (rows.protocol == protocol)].query("m == 16").dice.idxmax()
    open_row(page, name)
    scores = dict(zip(page.texts(".card td:first-child"), page.texts(".card td:last-child")))
    assert float(scores["Dice"]) == pytest.approx(rows.dice[name], abs=0.001)
    assert page.text(".verdict") == rows.verdict[name]

    scope = {}
    with chdir(study):
        exec(page.text(".card pre"), scope)
    [image], x, y = canvases(page)
    true, found = is_colour(image, (0, 0, 0)), is_colour(image, (0, 175, 105))
    assert np.abs(np.hypot(x[true] + 0.4, y[true] - 0.3) - 0.25).max() < 0.015
    outline = np.array(scope["result"].objects[0][0]["outline"])
    np.testing.assert_allclose(
        [x[found].min(), y[found].max()], [outline[:, 0].min(), outline[:, 1].max()], atol=0.02
    )
    inside = (np.hypot(x, y) < 0.9) & (np.hypot(x + 0.4, y - 0.3) > 0.4) | (np.hypot(x + 0.4, y - 0.3) < 0.12)
    kappa = scope["result"].evaluate(np.column_stack([x[inside], y[inside]])[::50])[0]
    assert np.corrcoef(kappa, image[inside][::50, 0] - image[inside][::50, 2] / 2)[0, 1] > 0.9
    assert (is_colour(image, (34, 34, 34)) & (np.hypot(x, y) > 1.005)).any() == (protocol != "continuum")


def test_a_step_changes_one_axis_and_a_pinned_row_stays(page, rows):
    start = rows.query("m == 8 and noise == 0.001 and alpha_setting == '1e-05' and radius == 0.25").index[1]
    open_row(page, start)
    page.click_for_row(".pin")
    keys, expected = (
        ["shape", "radius", "m", "protocol", "noise", "alpha_setting", "seed"],
        rows.loc[start].copy(),
    )
    for axis, column, value in [
        ("alpha", "alpha_setting", "0.001"),
        ("noise", "noise", 0.05),
        ("m", "m", 16),
    ]:
        name, expected[column] = page.step(axis), value
        assert list(rows.loc[name, keys]) == list(expected[keys])
    assert not page.one("[data-step='noise 1']").is_enabled()
    assert page.texts(".card code") == [start, name]
    left, right = (canvas.rect for canvas in page.all(".card canvas"))
    assert left["y"] == right["y"] and left["x"] + left["width"] <= right["x"]
    if WITH_LAB:
        assert rows.protocol[page.step("protocol")] == "adjacent" and "also changed: penalty" in page.text(
            "#steps"
        )


def test_one_click_reaches_the_worst_rows_and_another_copies_the_python(page, rows):
    page.choose(value="l2_error")
    assert page.click_for_row("#worst") == rows.l2_error.idxmax()
    assert page.texts("#rows td:last-child") == list(rows.l2_error.nlargest(25).index)
    page.browser.execute_cdp_cmd("Browser.grantPermissions", {"permissions": ["clipboardReadWrite"]})
    page.one(".copy").click()
    page.wait(lambda: page.text(".copy") == "Copied")
    assert rows.l2_error.idxmax() in page.browser.execute_async_script(
        "navigator.clipboard.readText().then(arguments[0])"
    )


def test_the_figures_tables_config_and_warnings_are_there(page, study):
    for tab in ("config", "warnings", "tables", "figures"):
        page.one(f"nav a[href='#{tab}']").click()
        page.wait(page.one(f"#tab-{tab}").is_displayed)
    names = {f"figures/{path.name}" for path in study.glob("results/seen/figures/*.png")}
    assert set(page.texts("#tab-figures figcaption")) == names
    page.wait(lambda: page.one("#tab-figures img").get_property("naturalWidth") == 910)
    assert {"tables/sizes.csv", "tables/numbers.tex", "tables/summary.csv"} < set(
        page.texts("#tab-tables summary")
    )
    assert yaml.safe_load(page.texts("#tab-config pre")[0])["run"] == "seen"
    assert ("α is absolute for V" in page.text("#tab-warnings")) == WITH_LAB


def test_names_stay_text_and_nothing_is_fetched(page, rows):
    page.choose(value="l2_error", x="shape", curves="", panels="")
    open_row(page, rows.index[rows["shape"] == NAME][0])
    assert NAME in page.text(".settings") and NAME in page.text("#rows") and NAME in page.text("#tab-tables")
    assert page.text("#plot .ytitle").startswith("</script><img")
    assert page.browser.title == "seen · eitshape" and not page.all("b, img[src=x]")
    assert not page.run("return performance.getEntriesByType('resource').length")


def test_a_phone_needs_no_scrolling_sideways(browser, study):
    page = browser.open(study / "results/seen/index.html", PHONE)
    page.click_for_row("#worst")
    page.click_for_row(".pin")
    for tab in ("explore", "figures", "tables", "config", "warnings"):
        page.run("location.hash = arguments[0]", tab)
        page.wait(page.one(f"#tab-{tab}").is_displayed)
        assert page.run("return document.documentElement.scrollWidth") == PHONE[0], tab


@pytest.mark.parametrize("room", [60_000, 12_000])
def test_a_page_without_room_keeps_the_worst_rows_and_says_what_it_lacks(
    browser, study, rows, room, monkeypatch
):
    sweep, task = sweep_and_task(study)
    packed = packed_rows(sweep, task, room)
    assert (
        len(packed["table"]) + sum(len(sheet["picture"] + sheet["details"]) for sheet in packed["sheets"])
        <= room
    )
    names = json.loads(gzip.decompress(base64.b64decode(packed["table"])))["names"]
    assert (len(names) < len(rows)) == (room < 20_000) == ("of the run's" in packed["left_out"][0])
    run = study / "results/seen"
    monkeypatch.setattr(page_script, "PAGE_BYTES", 5_300_000)
    content = {"rows": packed | {"folder": "results/seen"}, "warnings": []}
    small = study / "small.html"
    small.write_text(page_script.page_of(run, [str(run / "figures")], content, []), encoding="utf-8")
    assert small.stat().st_size <= 5_300_000

    page = browser.open(small)
    assert "room for the images of" in page.text("#tab-explore .notice")
    assert "no room for these files of the run: figures/" in page.text("#tab-figures")
    page.choose(value="l2_error")
    assert page.click_for_row("#worst") == rows.l2_error.idxmax()
    assert page.all(".card canvas") or room < 20_000
    pictured = {place for sheet in packed["sheets"] for place in sheet["rows"]}
    page = browser.open(small)
    open_row(page, next(name for place, name in enumerate(names) if place not in pictured))
    assert "no room for this image" in page.text(".card") and not page.errors()


@pytest.mark.slow
def test_a_ball_is_shown_in_three_slices_through_its_object(browser, tmp_path):
    write_files(tmp_path, {"ball.yaml": BALL})
    snakemake(tmp_path, "--configfile", "ball.yaml")
    page = browser.open(tmp_path / "results/ball/index.html")
    center = load_result(tmp_path / "results/ball", page.click_for_row("#worst")).objects[0][0]["center"]
    assert [name[0] for name in page.texts(".card figcaption")] == ["z", "y", "x"]
    images, x, y = canvases(page)
    for image, axes in zip(images, ([0, 1], [0, 2], [1, 2])):
        reddest = (
            image[..., 3] * (image[..., 0] > image[..., 2]) * (image[..., 1] < 60) * (image[..., 0] > 90) > 0
        )
        masks = is_colour(image, (0, 0, 0)), is_colour(image, (0, 175, 105)), reddest
        for mask, place, tolerance in zip(masks, ([0.35, -0.2, -0.4], center, center), (0.04, 0.06, 0.15)):
            np.testing.assert_allclose([x[mask].mean(), y[mask].mean()], np.take(place, axes), atol=tolerance)
    assert not page.errors()
