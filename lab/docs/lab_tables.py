"""Fills the tables of the lab's manual from those in tables/: ./run python lab/docs/lab_tables.py

It first copies them from the runs in results/ that are there. The runs' figures show other people's data,
so these runs have no reference as a whole.
"""

import sys
from pathlib import Path

import pandas as pd

DOCS = Path(__file__).parent
RUNS = {"measured": "measured", "benchmark": "benchmark", "verdicts": "rigs", "calibration": "rigs"}
RUNS |= {"comparison": "ranking", "paired": "ranking", "unusual": "unusual"}
SOURCES = {"unusual": "verdicts"}  # the tables that have another name in their run
RANKED_SETS = {"ktc2023": "KTC2023", "kit4": "KIT4"}
METHODS = {"paper": "Paper's method", "pyeit": "pyEIT"}
FAMILIES = {
    "ordinary": "Ordinary: noise, a noise floor, misplaced electrodes, drift, or a squeezed wall",
    "combined": "Several of these at once, or a bad contact",
    "hard": "The same, with few electrodes or a scene that is not plain",
    "broken": "Broken: clipped, loose, swapped, or no reference",
    "unlisted": "Errors that the model does not list",
    "all": "All",
}
SHARES = {
    "right": "Right",
    "right_and_reliable": "Right and `reliable`",
    "wrong_yet_reliable": "Wrong yet `reliable`",
    "center_holds": "Centre holds",
    "area_holds": "Area holds",
}


def stored(name: str) -> pd.DataFrame:
    return pd.read_csv(DOCS / f"tables/{name}.csv")


def measured() -> pd.DataFrame:
    rows = stored("measured")
    rows["fooled"] = ~rows.right & (rows.verdict == "reliable")
    rows["sure"] = rows.right & (rows.verdict == "reliable")
    rows = pd.concat([rows, rows.assign(set="All")])
    direct, refined = (rows[rows.method == name].groupby("set", sort=False) for name in ("direct", "refined"))
    columns = {"right": "Right", "sure": "Right and `reliable`", "fooled": "Wrong yet `reliable`"}
    counts = {
        title: direct[name].sum().astype(str) + refined[name].sum().map(" ({})".format)
        for name, title in columns.items()
    }
    return pd.DataFrame({"Cases": direct.size()} | counts).reset_index(names="Set")


def scores() -> pd.DataFrame:
    table = stored("benchmark").pivot_table("mean_score", "suite", "method", sort=False).map("{:.2f}".format)
    return table.rename(columns=lambda name: METHODS.get(name, f"`{name}`")).reset_index(names="Mean score")


def ranking() -> pd.DataFrame:
    means, pairs = (
        rows.set_index(["setup", rows.method.str.partition("(")[0]])
        for rows in map(stored, ("comparison", "paired"))
    )
    own = means.ktc_score_mean.map("{:.2f}".format) + means.ktc_score_half_width.map(" ± {:.2f}".format)
    leads = pairs.difference.map("{:+.3f}".format) + (pairs.high - pairs.difference).map(" ± {:.3f}".format)
    leads = leads.where(pairs.p >= 0.05, "**" + leads + "**")
    columns = {}
    for setup, name in RANKED_SETS.items():
        columns |= {name: own[setup], f"{name}: difference from `direct`": leads[setup]}
    order = means.ktc_score_mean["ktc2023"].sort_values(ascending=False).index
    table = pd.DataFrame(columns).loc[order].fillna("")
    return table.rename(index="`{}`".format).reset_index(names="Method")


def held_out() -> pd.DataFrame:
    return stored("verdicts").query("half != 'tuning'")


def rigs() -> pd.DataFrame:
    rows = held_out().query("condition == 'all'").set_index(["method", "family"])
    shares = 100 * rows[list(SHARES)]
    cells = shares.loc["direct"].map("{:.0f}".format) + shares.loc["refined"].map(" ({:.0f})".format)
    cells.insert(0, "Rigs", rows.rigs["direct"])
    return cells.loc[list(FAMILIES)].rename(index=FAMILIES, columns=SHARES).reset_index(names="Per cent")


def counts() -> pd.DataFrame:
    rows = held_out().query(
        "(family == 'ordinary' and condition == 'all') or condition in ['row', 'triangle']"
    )
    names = {"all": "ordinary rigs", "row": "rows of three", "triangle": "triangles"}
    table = pd.DataFrame({"Scenes": rows.condition.map(names), "Method": rows.method.map("`{}`".format)})
    table["Rigs"] = rows.rigs
    titles = {"right": "Right", "wrong_yet_reliable": "Wrong yet `reliable`"}
    for name, title in (titles | {"wrong_beyond_resolution": "… beyond the resolution"}).items():
        table[title] = (rows[name] * rows.rigs).map("{:.0f}".format)
    table["Median resolution"] = rows.resolution.map("{:.2f}".format)
    return table.sort_values("Scenes", kind="stable")


def kinds() -> pd.DataFrame:
    rows = held_out().query("family in ['scenes', 'mismatched'] and condition != 'all'")
    values = rows.set_index(["method", "condition"])[["dice", "right", "area_holds"]]
    cells = values.loc["direct"].map("{:.2f}".format) + values.loc["refined"].map(" ({:.2f})".format)
    return cells.rename(columns=SHARES | {"dice": "Dice"}).reset_index(names="Mean")


def unusual() -> pd.DataFrame:
    rows = (
        stored("unusual")
        .query("half != 'tuning' and condition != 'all'")
        .sort_values(["condition", "method"])
    )
    table = pd.DataFrame(
        {"Rig": rows.condition, "Method": rows.method.map("`{}`".format), "Scenes": rows.rigs}
    )
    for name in ("right", "right_and_reliable", "wrong_yet_reliable"):
        table[SHARES[name]] = (rows[name] * rows.rigs).map("{:.0f}".format)
    return table


def calibration() -> pd.DataFrame:
    rows = stored("calibration").query("half != 'tuning'")
    observed = ["Came true", *rows.observed.map("{:.0f}".format)]
    return pd.DataFrame([observed], columns=["Stated `probability`", *rows.stated.astype(str)])


TABLES = {
    "measured": measured,
    "scores": scores,
    "ranking": ranking,
    "rigs": rigs,
    "counts": counts,
    "kinds": kinds,
    "unusual": unusual,
    "calibration": calibration,
}

if __name__ == "__main__":
    sys.path.append(str(DOCS.parents[1] / "docs"))
    from manual_tables import ROOT, fill

    for name, run in RUNS.items():
        if (source := ROOT / f"results/{run}/tables/{SOURCES.get(name, name)}.csv").exists():
            pd.read_csv(source).to_csv(DOCS / f"tables/{name}.csv", index=False, float_format="%.4g")
    fill([DOCS.parent / "README.md", *DOCS.glob("*.md")], TABLES)
