"""`parsiflow init` and `parsiflow run`."""

import fcntl
import os
import shlex
import shutil
import subprocess
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import pairwise
from pathlib import Path

from parsiflow.core.errors import InputError
from parsiflow.core.fingerprint import PACKAGE
from parsiflow.formats.atomic import writing_into
from parsiflow.pipeline.layout import DEFAULT_CONFIG, FAILURES, REPORT, TABLES
from parsiflow.pipeline.load import CONFIG_VARIABLE, load_plan

# A wheel carries the workflow's files inside the package, in the layout of the repository.
BUNDLE = PACKAGE / "bundle" if (PACKAGE / "bundle").is_dir() else PACKAGE.parent.parent
_NO_RUN = ("-n", "--dry", "--lint", "--dag", "--rulegraph", "--summary", "--list", "--unlock")
_GRANTS_CORES = ("--cores", "-c", "--jobs", "-j", "--profile", "--executor")


def init_project(directory: Path) -> None:
    starters = sorted([*BUNDLE.glob("config/**/*.*"), *BUNDLE.glob("resources/*.*")])
    copies = {directory / source.relative_to(BUNDLE): source for source in starters}
    if existing := next(filter(Path.exists, copies), None):
        raise InputError("this exists already, and init overwrites nothing", existing)
    with writing_into(directory):
        for target, source in copies.items():
            target.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(source, target)
    print(f"Wrote {directory / DEFAULT_CONFIG}, example data and studies.")
    print(f"Next: parsiflow run --directory {shlex.quote(str(directory))}")


def run_workflow(directory: Path, configfile: Path | None, others: Sequence[str]) -> int:
    """Check the config, then hand over to Snakemake. Returns the exit code."""
    config = _find_config(directory, configfile)
    if "--config" not in others:
        for notice in load_plan([config], {}, directory).notices:
            print(f"note: {notice}", file=sys.stderr)
    # Snakemake's reader of configs knows fewer encodings than ours, and runs Python in them.
    environment = os.environ | {CONFIG_VARIABLE: str(config.resolve())}
    failures, report = directory / FAILURES, directory / REPORT
    with _exclusive(directory):
        failures.unlink(missing_ok=True)
        code = subprocess.call(_snakemake_command(directory, others), env=environment)
    if code and failures.exists():
        causes = failures.read_text(encoding="utf-8").rstrip()
        raise InputError(f"some results are missing; the rest are in {report}\n{causes}")
    if not code and report.exists() and not any(word.startswith(_NO_RUN) for word in others):
        print(f"The report is {report}, and the tidy tables are in {directory / TABLES}.")
    return code


def _find_config(directory: Path, given: Path | None) -> Path:
    places = [given, directory / given] if given else [directory / DEFAULT_CONFIG]
    if found := next(filter(Path.exists, places), None):
        return found
    raise InputError("no such file; `parsiflow init DIR` writes a starter config", places[0])


def _snakemake_command(directory: Path, others: Sequence[str]) -> list[str]:
    command = [sys.executable, "-m", "snakemake", *_with_profiles(others)]
    command += ["--snakefile", str(BUNDLE / "workflow" / "Snakefile")]
    command += ["--directory", str(directory.resolve())]
    command += ["--rerun-incomplete", "--keep-going", "--nolock"]
    if not any(word.startswith(_GRANTS_CORES) for word in others):
        command += ["--cores", "all"]
    return command


def _with_profiles(arguments: Sequence[str]) -> list[str]:
    """Let `--profile slurm` mean the profile that ships with the workflow."""
    words = list(arguments)
    for i, (flag, name) in enumerate(pairwise(arguments), 1):
        shipped = BUNDLE / "workflow" / "profiles" / name
        if flag == "--profile" and shipped.is_dir() and not Path(name).exists():
            words[i] = str(shipped)
    return words


@contextmanager
def _exclusive(directory: Path) -> Iterator[None]:
    """Keep a second run out. Unlike Snakemake's lock, this one ends with a killed process."""
    with writing_into(directory):
        (directory / ".snakemake").mkdir(parents=True, exist_ok=True)
        lock = (directory / ".snakemake" / "parsiflow.lock").open("w")
    with lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InputError("another run is working in this folder", directory) from None
        except OSError:
            print("warning: no file locks here; start only one run at a time", file=sys.stderr)
        yield
