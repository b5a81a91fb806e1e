import os

# The tests run in several processes, each of which should keep to one core.
os.environ.setdefault("OMP_NUM_THREADS", "1")
# Hundreds of short jobs would each compile the package again.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)

pytest_plugins = ["shared_fixtures"]
