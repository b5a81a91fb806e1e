"""The functions that the scripts of commits 3a9612b and e911c55 call. Each forwards to today's script."""

from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any

from eitshape import lab
from eitshape.common.errors import InputError
from eitshape.io.descriptions.yaml_files import read_yaml
from eitshape.io.results.exports import read_table, write_table
from eitshape_workflow.staleness.records import Record, recording

Task = Mapping[str, Any]
Paths = Sequence[str]


def make_mesh(task: Task, output: str) -> None:
    _script("mesh").make_mesh(task, output)


def simulate_forward(task: Task, output: str) -> None:
    with _recording(task, output):
        _script("forward").simulate_forward(task, output)


def reconstruct_rows(task: Task, mesh: str, forward: str, output: str) -> None:
    with _recording(task, output, mesh, forward):
        _script("reconstruct").reconstruct_rows(task, mesh, forward, output)


def score_rows(
    task: Task, mesh: str, forward: str, reconstructions: str, output: str, metrics: Task | None = None
) -> None:
    """These folders have no rule that counts failures at the end, so a failed row stops them here."""
    metrics = metrics or {}
    task = {"job": task["job"], **metrics, "token": metrics.get("tokens", {}).get(str(output), "")}
    with _recording(task, output, mesh, forward, reconstructions):
        records = _script("metrics").score_rows(task, mesh, forward, reconstructions, output)
    for record in records:
        if record.get("failure"):
            raise InputError(record["failure"])


def study_convergence(task: Task, output: str) -> None:
    with _recording(task, output):
        _script("convergence").study_convergence(task, output)


def collect_tables(parts: Paths, outputs: Paths) -> None:
    if Path(outputs[0]).stem == "convergence":
        _script("convergence_table").collect_convergence(parts, outputs)
    else:
        _script("tables").collect_tables(parts, _by_stem(outputs))


def draw_rows(lines: Sequence[Any], jobs: Task, outputs: Paths, outlines: bool) -> None:
    _script("figures.rows").draw_rows(
        lines, jobs, outputs, outlines, brief=Path(outputs[0]).stem == "gallery"
    )


def draw_sweep(grid: Task, summary: str, outputs: Paths) -> None:
    from eitshape_workflow.released.sweep_figures import draw_beside  # Matplotlib is slow to import

    draw_beside(summary, grid, _by_stem(outputs))


def draw_study(name: str, table: str, outputs: Paths) -> None:
    from eitshape_workflow.figures.saving import save_figure  # Matplotlib is slow to import

    others = {
        "convergence": ("figures.convergence", "convergence_figure"),
        "accuracy_against_time": ("figures.times", "accuracy_against_time"),
        "calibration": ("calibration_figure", "calibration_figure"),
    }
    script, function = others.get(name, (f"estimates.{name}", "draw"))
    save_figure(getattr(_script(script), function)(read_table(table)), *outputs)


def run_study(name: str, outputs: Paths) -> None:
    write_table(_script(f"estimates.{name}").measure(), *outputs)


def compare_alpha_rules(m: int, mesh: str, forwards: Paths, outputs: Paths) -> None:
    write_table(_script("estimates.alpha_rules").measure_on_files(m, mesh, forwards), *outputs)


def check_claims(shown_rows: Paths, tables: Mapping[str, str], outputs: Paths) -> None:
    _script("estimates.checks").check_claims(shown_rows, tables, outputs)


def record_provenance(config: Task, versions: Paths, config_file: str, versions_file: str) -> None:
    _script("provenance").record_provenance(config, versions, config_file, versions_file)


def accept_run(run: str, targets: Paths, reference: str) -> None:
    script = _script("accept")
    print(script.accept(script.Run(str(run), list(map(str, targets)), str(reference), _config_in(run))))


def compare_run(run: str, targets: Paths, reference: str, differences: str) -> None:
    script, files = _script("regression"), list(map(str, targets))
    print(
        script.compare(
            script.Run(str(run), files, str(reference), _config_in(run), differences=str(differences))
        )
    )


def reconstruct_measurement(task: Task, folder: str) -> None:
    with _recording(task, folder):
        _script("measurement").reconstruct_measurement(task, folder)


def run_benchmark_part(task: Task, table: str, labels: str | None = None) -> None:
    with _recording(task, table):
        lab.released_name("run_part")(task, table, labels)


def collect_benchmark(parts: Paths, outputs: Paths) -> None:
    lab.released_name("collect_tables")(parts, _by_stem(outputs))


def draw_gallery(tables: Paths, labels: Paths, outputs: Paths) -> None:
    lab.released_name("draw_gallery")(tables, labels, outputs)


def _script(name: str) -> ModuleType:
    return import_module(f"eitshape_workflow.scripts.{name}")


def _recording(task: Task, output: str, *inputs: str) -> AbstractContextManager[Record]:
    return recording(task, list(map(str, inputs)), [str(output)], token=task.get("token", ""))


def _config_in(run: str) -> dict[str, Any]:
    path = Path(run, "config.yaml")
    return read_yaml(path) if path.is_file() else {}


def _by_stem(paths: Paths) -> dict[str, list[str]]:
    groups: dict[str, list[str]] = {}
    for path in paths:
        groups.setdefault(Path(path).stem, []).append(path)
    return groups
