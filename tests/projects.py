"""Running the workflow as a user does."""

import subprocess
import sys
from pathlib import Path

BIN = Path(sys.executable).parent


def run_workflow(project, *arguments, code=0, program=BIN / "parsiflow", **popen):
    """Returns all that it printed."""
    command = [program, "run", "--directory", project, *arguments]
    return call(*command, code=code, **popen)


def call(*command, code=0, **popen):
    output = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    done = subprocess.run(list(map(str, command)), **output, **popen)
    assert done.returncode == code, done.stdout
    return done.stdout


def tables(project):
    """Every result table's bytes. Timings differ from run to run, so they are left out."""
    found = (project / "results").rglob("*.tsv")
    return {str(p.relative_to(project)): p.read_bytes() for p in found if p.stem != "timings"}


def times_written(project, pattern):
    files = (project / "results").glob(pattern)
    return {file.relative_to(project / "results"): file.stat().st_mtime_ns for file in files}
