import gc
import os

import pytest
from hypothesis import HealthCheck, settings

from parsiflow.core.process import limit_library_threads

limit_library_threads(1)  # the workers of pytest-xdist already fill the cores
gc.set_threshold(200_000)  # as in a subcommand: sweeping numba's objects is slow
settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=int(os.environ.get("PARSIFLOW_EXAMPLES", 100)),
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture
def write(tmp_path):
    """Write text or bytes to a file in the test's folder, and return its path."""

    def write_file(name, content):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write_file


@pytest.fixture
def cli(tmp_path, capsys):
    """Run a subcommand in this process. Returns its output folder, or its error message."""
    from parsiflow.cli.main import main

    def run(*arguments, fails=False, out="out"):
        code = main([*map(str, arguments), "--out", str(tmp_path / out)])
        errors = capsys.readouterr().err
        assert code == (2 if fails else 0), errors
        return errors if fails else tmp_path / out

    return run
