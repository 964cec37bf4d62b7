"""Running the workflow as a user does."""

import os
import re
import subprocess
import sys
from contextlib import suppress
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


def on_terminal(*command, code=0):
    """All that was ever drawn on the screen, without the codes for colours and moves."""
    screen, terminal = os.openpty()
    environment = os.environ | {"TERM": "xterm", "COLUMNS": "100", "LINES": "30"}
    streams = dict.fromkeys(("stdin", "stdout", "stderr"), terminal)
    with subprocess.Popen(list(map(str, command)), env=environment, **streams) as process:
        os.close(terminal)
        drawn = b""
        with suppress(OSError):
            while more := os.read(screen, 2**16):
                drawn += more
    os.close(screen)
    assert process.returncode == code, drawn
    return re.sub(r"\x1b\[[\d;?]*\w", "", drawn.decode())


def tables(project):
    """Every result table's bytes. Timings differ from run to run, so they are left out."""
    found = (project / "results").rglob("*.tsv")
    return {str(p.relative_to(project)): p.read_bytes() for p in found if p.stem != "timings"}


def times_written(project, pattern):
    files = (project / "results").glob(pattern)
    return {file.relative_to(project / "results"): file.stat().st_mtime_ns for file in files}
