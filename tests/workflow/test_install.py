"""Set-up in a home that cannot be locked."""

import shutil

from support import ROOT, call


def test_run_sets_up_where_locks_fail(tmp_path):
    for name in ("run", "requirements.txt", "pyproject.toml"):
        shutil.copy(ROOT / name, tmp_path)
    (tmp_path / "bin").mkdir()
    maker = 'case "$2" in venv) mkdir -p "$4/bin"; cp "$0" "$4/bin/python"; cp "$0" "$4/bin/uv";; esac'
    for name, body in (("flock", "exit 65"), ("python3", maker)):
        (tmp_path / "bin" / name).write_text(f"#!/bin/sh\n{body}\n")
        (tmp_path / "bin" / name).chmod(0o755)
    call(tmp_path / "run", "true", env={"PATH": f"{tmp_path / 'bin'}:/usr/bin:/bin"})
    assert (tmp_path / ".venv/stamp").is_file()
