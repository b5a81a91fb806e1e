import re
import tomllib

import pytest
import yaml

from eitshape import InputError
from eitshape_workflow.planning.config import load_config, load_schema
from eitshape_workflow.planning.plan import Plan
from eitshape_workflow.rows import rows_in
from support import ROOT


@pytest.fixture
def load(tmp_path):
    def checked(text, encoding="utf-8", **overrides):
        (tmp_path / "mine.yaml").write_text(text, encoding=encoding)
        config = load_config(ROOT, [tmp_path / "mine.yaml"], overrides)
        return config, Plan(config)

    return checked


def test_a_config_runs_just_its_grid_however_it_is_written(load):
    config, plan = load(
        "Grid: {shapes: LOOP, noise: [1%, 0.01, 5e-2], alpha: [Paper, 1e-5], seeds: 2}", "utf-16"
    )
    [job] = plan.jobs.values()
    assert (config["run"], job["job"]["shape"], len(plan.rows)) == ("mine", "loop", 8)
    assert {(row["noise"], row["alpha"]) for row in rows_in(job)} == {
        (n, a) for n in (0.01, 0.05) for a in ("paper", 1e-5)
    }


def test_overrides_arrive_as_text_and_merge_into_the_default():
    config = load_config(ROOT, [], {"grid": {"alpha": "1e-5", "m": ["16"]}})
    assert (config["grid"]["alpha"], config["grid"]["m"], config["paper"]["m"]) == ([1e-5], [16], 32)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("gird: {shapes: loop}", "unknown key 'gird'. Did you mean 'grid'"),
        ("grid: {shapes: loop, nosie: 1%}", "grid: unknown key 'nosie'"),
        ("noise: 1%", "belongs under `grid`"),
        ("grid: {shapes: loop, m: [16, 17]}", "grid: m: 17 must be even"),
        ("grid: {shapes: loop, noise: 1}", "grid: noise: .* below 1"),
        ("grid: {shapes: loop, alpha: 0}", "grid: alpha: .* above 0"),
        ("grid: {shapes: lop}", "grid: shapes: unknown shape 'lop'"),
        ("grid: {shapes: loop, seeds: 1e9}", "limit"),
        (
            "grid: {shapes: a}\nshapes: {a: {inclusions: {shape: disk, radius: 2, conductivity: 2}}}",
            "shapes: a: .*outside",
        ),
        ("grid: {shapes: loop, method: {monotonicity: {steps: 2.5}}}", "steps: a whole number"),
        ("grid: {shapes: loop}\nrun: ../up", "run: "),
        ("grid: {shapes: loop}\nrun: reference", "run: "),
        ("grid: {m: [8, 16]}", "inherits nothing.*--config"),
        ("grid: {shapes: [loop, torus]}", "loop is 2D and torus is 3D"),
        ("grid: {shapes: ball, method: refined}", "method: the method refined works in two dimensions"),
        ("convergence: {shapes: ball, m: 32}", "convergence: m: on the ball"),
    ],
)
def test_mistakes_name_their_key(load, text, cause):
    with pytest.raises(InputError, match=cause):
        load(text)


def test_the_shipped_sweep_has_10000_rows_and_shares_its_steps():
    plan = Plan(load_config(ROOT, [ROOT / "config/sweep.yaml"], {}))
    assert sum(len(rows_in(job)) for job in plan.jobs.values()) == 10_000
    assert (len(plan.meshes), len(plan.forwards), len(plan.jobs)) == (1, 20, 20)


def test_the_schema_describes_every_key():
    def undescribed(schema):
        for key, part in schema.get("items", schema).get("properties", {}).items():
            yield from [key] * ("description" not in part)
            yield from undescribed(part)

    assert list(undescribed(load_schema(ROOT))) == []


def test_the_environment_files_agree_with_the_project():
    needed = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    listed = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    listed = [line for item in listed for line in (item["pip"] if isinstance(item, dict) else [item])]
    assert set(needed) <= {line.replace("-base", "").replace("-minimal", "") for line in listed}
    pins = (ROOT / "requirements.txt").read_text()
    assert all(f"\n{re.split('[>=]', line)[0]}==" in pins for line in needed)
    assert "://" not in pins


def test_a_blank_run_is_named_after_its_file(load):
    assert load("run:\ngrid: {shapes: disk}")[0]["run"] == "mine"


def test_a_rivals_count_may_be_written_with_an_exponent(load):
    _, plan = load("grid: {shapes: disk, method: {monotonicity: {steps: 1e3}}}")
    assert list(plan.rows.method) == ["monotonicity(steps=1000)"]
