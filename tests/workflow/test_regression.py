"""`regression` fails on every real change, and on nothing else."""

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from PIL import Image

from eitshape import InputError
from eitshape.stages import save_figure
from eitshape_workflow.regression.comparison import compare
from eitshape_workflow.regression.reference import MANIFEST, Run, accept
from eitshape_workflow.regression.tables import table_differences

TABLE = pd.DataFrame({"method": list("aabb"), "seed": [0, 1, 0, 1], "dice": [0.9, 0.8, 0.7, 0.6]})
TABLE = TABLE.assign(objects_area=0.12, my_distance=0.001, alpha=1e-9)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "results/a/figures").mkdir(parents=True)
    (tmp_path / "results/a/tables").mkdir()


def run(reference="results/reference/a", **config):
    return Run("results/a", ["results/a"], reference, config, "snakemake accept --configfile a.yaml")


def draw(values=(0.5, 0.5001, 0.5002), colour="C0", font="DejaVu Sans", mirrored=False):
    figure = Figure(figsize=(6, 3))
    curve, picture = figure.subplots(1, 2)
    curve.plot(values, color=colour, linewidth=4)
    curve.set_title("a curve", fontfamily=font)
    image = np.outer(np.arange(30), np.arange(30))
    picture.imshow(image[:, ::-1] if mirrored else image)
    save_figure(figure, "results/a/figures/f.png")


@pytest.mark.parametrize("change", [{"values": (0.5002, 0.5, 0.5001)}, {"font": "STIXGeneral"}])
def test_magnified_axes_and_fonts_do_not_count(change):
    draw()
    accept(run())
    draw(**change)
    assert "matches" in compare(run())


@pytest.mark.parametrize("change", [{"values": (5, 5.001, 5.002)}, {"mirrored": True}, {"colour": "C3"}])
def test_other_numbers_count_however_alike_they_look_and_so_do_colours(change, tmp_path):
    draw()
    accept(run())
    draw(**change)
    with pytest.raises(InputError, match="f.png: .* see results/differences/f.png"):
        compare(run())
    draw()
    compare(run())
    assert not list(tmp_path.glob("results/differences/*"))


def test_grey_pictures_count_and_each_gets_a_file(tmp_path):
    for shade in ("white", "black"):
        for name in "xy":
            (tmp_path / "results/a/measurements" / name).mkdir(parents=True, exist_ok=True)
            Image.new("RGB", (90, 60), shade).save(f"results/a/measurements/{name}/image.png")
        if shade == "white":
            accept(run())
    with pytest.raises(InputError, match="100.0% of the picture"):
        compare(run())
    assert len(list(tmp_path.glob("results/differences/*"))) == 2


@pytest.mark.parametrize(
    ("change", "counts"),
    [
        ({"dice": TABLE.dice + 0.015, "alpha": 1.001e-9}, False),
        ({"objects_area": 0.48}, True),
        ({"my_distance": 0.019}, True),
        ({"alpha": 1e-8}, True),
        ({"dice": np.nan}, True),
    ],
)
def test_tolerances_go_by_the_exact_name(change, counts):
    assert bool(list(table_differences(TABLE.assign(**change), TABLE))) == counts


def test_a_failure_says_what_changed_why_and_how_to_accept_it(tmp_path):
    (tmp_path / "m.py").write_text("A = 1")
    TABLE.to_csv("results/a/tables/t.csv", index=False)
    accept(run(python="m.py", grid={"m": [8]}))
    (tmp_path / "m.py").write_text("A = 2")
    TABLE.assign(dice=[0.9, 0.8, 0.65, 0.3]).to_csv("results/a/tables/t.csv", index=False)
    with pytest.raises(InputError) as failure:
        compare(run(python="m.py", grid={"m": [16]}))
    for words in (
        "2 of 4 rows changed, all with method = b",
        "0.6 → 0.3",
        "grid.m",
        "m.py",
        "--configfile a.yaml",
    ):
        assert words in str(failure.value)


def test_a_reference_of_an_earlier_release_allows_added_columns_and_tables(tmp_path):
    TABLE.to_csv("results/a/tables/t.csv", index=False)
    accept(run())
    TABLE.assign(verdict="reliable").to_csv("results/a/tables/t.csv", index=False)
    TABLE.to_csv("results/a/tables/new.csv", index=False)
    with pytest.raises(InputError, match="only in the run"):
        compare(run())
    (tmp_path / "results/reference/a" / MANIFEST).unlink()
    assert "matches" in compare(run())


@pytest.mark.parametrize("name", ["measurements", "tables"])
def test_no_run_touches_the_reference_of_another(name):
    TABLE.to_csv("results/a/tables/t.csv", index=False)
    runs = run(f"results/reference/{name}"), run("results/reference")
    for each in runs:
        accept(each)
    assert all("matches" in compare(each) for each in runs)
