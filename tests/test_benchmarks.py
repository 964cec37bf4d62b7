"""The benchmarks need peers and hours, so only their imports are tested."""

import sys

from projects import call
from support import ROOT

# One process spares loading the libraries for each. It forgets what the last script set up.
IMPORT_EACH = """
import importlib, sys
tests, path = sys.argv[1], list(sys.path)
for script in sys.argv[2:]:
    print(importlib.import_module(script).__name__)
    sys.path[:] = path
    for name, module in list(sys.modules.items()):
        if str(getattr(module, "__file__", "")).startswith(tests):
            del sys.modules[name]
"""


def test_each_script_finds_all_that_it_imports():
    folder = ROOT / "tests/benchmarks"
    scripts = sorted(path.stem for path in folder.glob("*.py") if "__main__" in path.read_text())
    said = call(sys.executable, "-c", IMPORT_EACH, folder.parent, *scripts, cwd=folder)
    assert "bench_trees" in scripts and said.split() == scripts
