"""`regression` compares or names every file, fails on every real change, and says what that was."""

import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from PIL import Image

from eitshape import InputError
from eitshape.stages import save_figure
from eitshape_workflow.regression.comparison import compare
from eitshape_workflow.regression.reference import accept
from eitshape_workflow.regression.run import MANIFEST, Run
from eitshape_workflow.regression.tables import table_differences
from eitshape_workflow.typeset import write_latex
from figure_zoo import KINDS, figure_of

TABLE = pd.DataFrame({"method": list("aabb"), "seed": [0, 1, 0, 1], "dice": [0.9, 0.8, 0.7, 0.6]})
TABLE = TABLE.assign(objects_area=0.12, my_distance=0.001, alpha=1e-9)
PAGE, SUMMARY = Path("results/differences/a.html"), Path("results/differences/a.md")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "results/a/figures").mkdir(parents=True)
    (tmp_path / "results/a/tables").mkdir()


def run(reference="results/reference/a", **config):
    return Run("results/a", ["results/a"], reference, config, "snakemake accept --configfile a.yaml")


def drawn(path, k):
    save_figure(figure_of(KINDS["curve"], k), path, dpi=50)


WRITERS = {
    "figures/mine.png": drawn,
    "figures/mine.pdf": drawn,
    "figures/deeper/mine.svg": drawn,
    "figures/plain.png": lambda path, k: figure_of(KINDS["stated_number"], round(k, 1)).savefig(path),
    "tables/mine.csv": lambda path, k: TABLE.assign(mine=k).to_csv(path, index=False),
    "tables/bare.csv": lambda path, k: np.savetxt(path, [[k, 2], [3, 4]], delimiter=","),
    "tables/semicolons.csv": lambda path, k: path.write_text(f"a;b\n{k:.3f};1\n"),
    "tables/mine.tex": lambda path, k: path.write_text(f"Dice & {0.5 * k:.3f} \\\\\n"),
    "tables/mine.tsv": lambda path, k: path.write_text(f"dice\tn\n{0.5 * k:.3f}\t3\n"),
    "tables/mine.json": lambda path, k: path.write_text(json.dumps({"dice": 0.5 * k})),
    "tables/mine.npz": lambda path, k: np.savez(path, names=["a"], dice=[0.5 * k]),
    "figures/deep.tif": lambda path, k: Image.fromarray(np.float32(np.eye(30) * round(k, 1) ** 9 / 99)).save(
        path
    ),
    "tables/column.csv": lambda path, k: path.write_text(f"count\n{1000 * k:.0f}\n"),
    "tables/order.csv": lambda path, k: TABLE.iloc[:, :: -1 if k > 1.05 else 1].to_csv(path, index=False),
    "tables/README": lambda path, k: path.write_text("good" if k < 1.05 else "bad"),
}


@pytest.mark.parametrize("name", WRITERS)
def test_a_users_file_of_any_kind_is_held_to_its_numbers(name):
    path = Path("results/a", name)
    path.parent.mkdir(exist_ok=True)
    WRITERS[name](path, 1.0)
    assert "Not compared" not in accept(run())
    WRITERS[name](path, 1.1)
    with pytest.raises(InputError, match=f"{name}: "):
        compare(run())
    assert name in PAGE.read_text() and name in SUMMARY.read_text()
    WRITERS[name](path, 1.002)
    assert "matches" in compare(run())
    assert not PAGE.exists() and not SUMMARY.exists()


@pytest.mark.parametrize("name", ["figures/plain.pdf", "tables/book.xlsx"])
def test_a_file_that_cannot_be_compared_is_named_and_must_be_there(name):
    Path("results/a", name).write_bytes(b"\0")
    assert name in accept(run())
    assert re.search(f"Not compared.*{name}", compare(run()), re.DOTALL)
    Path("results/a", name).unlink()
    with pytest.raises(InputError, match=f"{name}: it is only in the reference"):
        compare(run())


def test_pickled_arrays_and_a_users_times_are_named():
    np.save("results/a/tables/objects.npy", {"a": 1})
    TABLE.assign(seconds=1).to_csv("results/a/tables/mine.csv", index=False)
    accept(run())
    notes = " ".join(compare(run()).split())
    assert "tables/objects.npy" in notes and "the column seconds of tables/mine.csv" in notes


def test_after_an_upgrade_our_figure_may_be_drawn_anew_but_not_from_other_numbers():
    path, stored = "results/a/figures/gallery.png", Path("results/reference/a", MANIFEST)
    drawn(path, 1)
    accept(run())
    stored.write_text(json.dumps(json.loads(stored.read_text()) | {"presentation": "", "commit": "other"}))
    save_figure(figure_of(KINDS["bars"]), path, dpi=50)
    assert "figures/gallery.png" in compare(run())
    drawn(path, 2)
    with pytest.raises(InputError, match="gallery.png: .*the numbers of a line"):
        compare(run())


def test_our_latex_is_held_to_its_names_and_scores_and_not_to_its_times():
    def write(dice=0.845, seconds=0.001, names=None):
        scores = {"dice_mean": [dice, 0.5], "dice_half_width": 0.01, "n": 3}
        table = pd.DataFrame({"method": ["a", "b"], **scores, "seconds": seconds, "setup_seconds": seconds})
        write_latex(table, "results/a/tables/comparison.tex", names or {"a": "Method 1", "b": "Method 2"})

    write()
    accept(run())
    write(dice=0.86, seconds=30.0)
    assert "matches" in compare(run())
    for change in ({"dice": 0.7}, {"names": {"a": "Method 2", "b": "Method 1"}}):
        write(**change)
        with pytest.raises(InputError, match="comparison.tex: line"):
            compare(run())


def test_the_pictures_of_measurements_count(tmp_path):
    for shade in ("white", "black"):
        for name in "xy":
            (tmp_path / "results/a/measurements" / name).mkdir(parents=True, exist_ok=True)
            Image.new("RGB", (90, 60), shade).save(f"results/a/measurements/{name}/image.png")
        if shade == "white":
            accept(run())
    with pytest.raises(InputError, match="(?s)x/image.png: 5,400 pixels.*y/image.png: 5,400 pixels"):
        compare(run())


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
    markup = "<script>```x"
    table = TABLE.assign(method=["a", "a", markup, markup])
    (tmp_path / "m.py").write_text("A = 1")
    table.to_csv("results/a/tables/t.csv", index=False)
    drawn("results/a/figures/f.png", 1)
    accept(run(python="m.py", grid={"m": [8]}))
    (tmp_path / "m.py").write_text("A = 2")
    table.assign(dice=[0.9, 0.8, 0.65, 0.3]).to_csv("results/a/tables/t.csv", index=False)
    drawn("results/a/figures/f.png", 2)
    with pytest.raises(InputError) as failure:
        compare(run(python="m.py", grid={"m": [16]}))
    page, summary = PAGE.read_text(), SUMMARY.read_text()
    for words in (
        "2 of 4 rows changed, all with method = ",
        "0.6 → 0.3",
        "grid.m",
        "m.py",
        "--configfile a.yaml",
    ):
        assert words in str(failure.value) and words in page and words in summary
    assert page.count("<td>changed</td>") == 2 and "[8]" in page and "[16]" in page
    assert re.findall(r'src="([^,]*)', page) == ["data:image/png;base64"] * 3  # drawn again, before and after
    assert "<script" not in page and "://" not in page and "````text" in summary


def test_a_damaged_reference_is_reported():
    drawn("results/a/figures/f.png", 1)
    accept(run())
    stored = Path("results/reference/a/figures/f.png")
    for damage, words in (
        (lambda: stored.write_text("a pointer"), "cannot be read"),
        (stored.unlink, "Is it committed"),
    ):
        damage()
        with pytest.raises(InputError, match=words):
            compare(run())
    Path("results/reference/a", MANIFEST).write_text("<<<<<<< HEAD")
    with pytest.raises(InputError, match="accepted.json is damaged"):
        compare(run())


@pytest.mark.parametrize("name", ["measurements", "tables"])
def test_no_run_touches_the_reference_of_another(name):
    TABLE.to_csv("results/a/tables/t.csv", index=False)
    runs = run(f"results/reference/{name}"), run("results/reference")
    for each in runs:
        accept(each)
    assert all("matches" in compare(each) for each in runs)
