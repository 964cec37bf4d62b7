"""The benchmarks need peers and hours, so only their imports are tested."""

import sys

import pytest

from projects import call
from support import ROOT

FOLDER = ROOT / "tests/benchmarks"


@pytest.mark.parametrize(
    "script", sorted(path.stem for path in FOLDER.glob("*.py") if "__main__" in path.read_text())
)
def test_a_script_finds_all_that_it_imports(script):
    assert call(sys.executable, "-c", f"import {script}; print('ready')", cwd=FOLDER) == "ready\n"
