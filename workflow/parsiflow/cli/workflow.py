"""`parsiflow init` and `parsiflow run`."""

import fcntl
import os
import shutil
import subprocess
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from parsiflow.core.errors import InputError
from parsiflow.core.fingerprint import PACKAGE
from parsiflow.pipeline.load import CONFIG_VARIABLE, DEFAULT_CONFIG, load_plan
from parsiflow.pipeline.tasks import FAILURES, RESULTS

# A wheel carries the workflow's files inside the package, in the layout of the repository.
BUNDLE = PACKAGE / "bundle" if (PACKAGE / "bundle").is_dir() else PACKAGE.parent.parent
_NO_RUN = {
    "-n",
    "--dry-run",
    "--dryrun",
    "--lint",
    "--dag",
    "--rulegraph",
    "--summary",
    "--list",
    "--unlock",
}


def init_project(directory: Path) -> None:
    sources = [
        file
        for folder in ("config", "resources")
        for file in sorted((BUNDLE / folder).rglob("*"))
        if file.is_file()
    ]
    targets = [directory / source.relative_to(BUNDLE) for source in sources]
    if existing := next((target for target in targets if target.exists()), None):
        raise InputError("this exists already, and init overwrites nothing", existing)
    try:
        for source, target in zip(sources, targets, strict=True):
            target.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(source, target)
    except OSError as error:
        raise InputError(f"cannot write here: {error.strerror}", directory) from None
    print(
        f"Wrote {directory / DEFAULT_CONFIG} and its example data. Next: parsiflow run "
        f"--directory {directory}"
    )


def run_workflow(directory: Path, configfile: Path | None, others: Sequence[str]) -> int:
    """Check the config, then hand over to Snakemake. Returns the exit code."""
    config = configfile or directory / DEFAULT_CONFIG
    config = config if config.exists() or not (directory / config).exists() else directory / config
    if not config.exists():
        raise InputError("no such file; `parsiflow init DIR` writes a starter config", config)
    if "--config" not in others:
        load_plan([config], {}, directory)
    command = [sys.executable, "-m", "snakemake", *_with_profiles(others)]
    command += [
        "--snakefile",
        str(BUNDLE / "workflow" / "Snakefile"),
        "--directory",
        str(directory.resolve()),
    ]
    command += ["--rerun-incomplete", "--keep-going", "--nolock"]
    if not any(
        word.startswith(("--cores", "-c", "--jobs", "-j", "--profile", "--executor"))
        for word in others
    ):
        command += ["--cores", "all"]
    with _exclusive(directory):
        verdict = directory / FAILURES
        verdict.unlink(missing_ok=True)
        # Snakemake's reader of configs knows fewer encodings than ours, and runs Python in them.
        code = subprocess.call(command, env=os.environ | {CONFIG_VARIABLE: str(config.resolve())})
    report = directory / RESULTS / "report.html"
    if code and verdict.exists():
        raise InputError(
            "some results are missing; the rest are in "
            f"{report}\n{verdict.read_text(encoding='utf-8').rstrip()}"
        )
    if not code and report.exists() and _NO_RUN.isdisjoint(others):
        print(
            f"The report is {report}, and the tidy tables are in {directory / RESULTS / 'tables'}."
        )
    return code


def _with_profiles(arguments: Sequence[str]) -> list[str]:
    """Let `--profile slurm` mean the profile that ships with the workflow."""
    shipped = {folder.name: str(folder) for folder in (BUNDLE / "workflow" / "profiles").iterdir()}
    return [
        shipped[word]
        if before == "--profile" and word in shipped and not Path(word).exists()
        else word
        for before, word in zip(["", *arguments], arguments, strict=False)
    ]


@contextmanager
def _exclusive(directory: Path) -> Iterator[None]:
    """Keep a second run out. Unlike Snakemake's lock, this one ends with a killed process."""
    try:
        (directory / ".snakemake").mkdir(parents=True, exist_ok=True)
        lock = (directory / ".snakemake" / "parsiflow.lock").open("w")
    except OSError as error:
        raise InputError(f"cannot write here: {error.strerror}", directory) from None
    with lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InputError("another run is working in this folder", directory) from None
        except OSError:
            print(
                "warning: this file system has no locks; start only one run at a time",
                file=sys.stderr,
            )
        yield
