#!/bin/sh
# Makes an environment, runs the study, and checks it against the bundled results. Snakemake gets any arguments.
set -eu
cd "$(dirname "$0")"
bundle=$(pwd -P)
unset PYTHONPATH PYTHONHOME

find_python() {
  for name in "${PYTHON:-}" python{{ python }} python3 python; do
    if "$name" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; then
      "$name" -c 'import sys; print(sys.executable)'
      return
    fi
  done
  echo "reproduce: Python {{ python }} is needed. Install it, or name it in \$PYTHON." >&2
  return 1
}

# An environment does not survive a move, so its stamp is the bundle's folder.
if [ "$(cat environment/stamp 2>/dev/null)" != "$bundle" ]; then
  python=$(find_python)
  rm -rf environment
  case $bundle in
    # Snakemake hands the path of its Python to a shell without quotes.
    *[!A-Za-z0-9/._+-]*) ln -s "$(mktemp -d)" environment ;;
    *) mkdir environment ;;
  esac
  environment=$(cd environment && pwd -P)
  echo "reproduce: making $environment with $("$python" --version). The study was run with {{ python }}." >&2
  # uv is much faster, but only pip reads pip's own settings for mirrors and certificates.
  if ! { command -v uv >/dev/null && uv venv --quiet --python "$python" "$environment" &&
    uv pip install --quiet --python "$environment/bin/python" --requirement requirements.txt {{ wheel | quote }}; }; then
    "$python" -m venv --clear "$environment"
    "$environment/bin/python" -m pip install --quiet --requirement requirements.txt {{ wheel | quote }}
  fi
  echo "$bundle" >"$environment/stamp"
fi

environment=$(cd environment && pwd -P)
unset PYTHONDONTWRITEBYTECODE # or else every job would compile its imports again
export VIRTUAL_ENV="$environment" PATH="$environment/bin:$PATH"
if [ -d libraries ]; then export PYTHONPATH="$bundle/libraries"; fi
cd {{ study | quote }}
exec python -m snakemake {{ command }} "$@"
