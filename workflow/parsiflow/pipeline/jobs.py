"""What the workflow's jobs do. Heavy modules are imported inside, once threads are limited.

A data set's failure is a result like any other: it is recorded, so that the report can list it and
the other data sets go on. Only running out of memory or disk fails the job, for a retry.
"""

import json
import sys
import traceback
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from pathlib import Path
from typing import Any

from parsiflow.core.errors import InputError, caution, collect_cautions
from parsiflow.core.fingerprint import file_signature, value_hash
from parsiflow.core.threads import limit_library_threads
from parsiflow.formats.atomic import format_record, read_record, write_text
from parsiflow.options.base import parse_options
from parsiflow.pipeline.layout import PARTS
from parsiflow.stages.catalog import STEPS
from parsiflow.stages.job import Job, Result
from parsiflow.studies.batch import run_batch
from parsiflow.studies.design import Cell, Study


@contextmanager
def job_context(log: str, threads: int) -> Iterator[None]:
    """Send output to the log, and keep libraries within the job's cores."""
    limit_library_threads(threads)
    with (
        Path(log).open("w", encoding="utf-8") as file,
        redirect_stdout(file),
        redirect_stderr(file),
    ):
        try:
            yield
        except BaseException:
            traceback.print_exc()
            raise


def run_task(spec: str, out: str, threads: int, parts: Sequence[str] = ()) -> None:
    job, options, inputs = _open_task(spec, Path(out), threads)
    try:
        with job.running():
            task = json.loads(spec)
            _require_upstream(task)
            if task["note"]:
                caution(task["note"])
            shares = [read_record(Path(part), "part")["content"] for part in parts]
            # If a part failed, doing the whole here meets the same error, and records it.
            gathered = {"parts": shares} if shares and None not in shares else {}
            STEPS[job.result.stage].load().run(job, options, **inputs, **gathered)
    except (MemoryError, OSError):
        raise
    except Exception as error:
        _record_failure(job, error)
    print(*job.result.findings, *job.result.warnings, job.result.error, sep="\n")


def run_task_part(spec: str, part: int, out: str, threads: int) -> None:
    job, options, inputs = _open_task(spec, Path(out).parent, threads)
    try:
        with collect_cautions():
            content = STEPS[job.result.stage].load().run_part(job, options, part, **inputs)
    except InputError as error:
        print(error)
        content = None
    write_text(Path(out), format_record("part", {"content": content}, indent=None))


def run_study_batch(spec: str, start: int, stop: int, out: str) -> None:
    cell = json.loads(spec)
    batch = run_batch(Cell.of_description(cell), (start, stop))
    write_text(Path(out), format_record("batch", {"cell": cell} | batch, indent=None))


def summarise_study(spec: str, batches: Sequence[str], out: str) -> None:
    from parsiflow.stages.study import run

    study = Study.of_description(json.loads(spec))
    by_cell: dict[str, list[Path]] = {}
    for path in map(Path, dict.fromkeys(batches)):
        by_cell.setdefault(path.name.partition("_")[0], []).append(path)
    job = Job(Path(out), Result("study", study.cells[0][1].seed))
    with job.running():
        run(job, study, by_cell)


def _open_task(spec: str, out: Path, threads: int) -> tuple[Job, Any, dict[str, Path]]:
    task = json.loads(spec)
    job = Job(out, Result(task["stage"], task["seed"], task["options"]), threads, task["figures"])
    options = parse_options(STEPS[task["stage"]].options, task["options"])
    inputs = {name: Path(path) for name, path in task["inputs"].items()}
    signatures = map(file_signature, (*inputs.values(), *options.files()))
    folder = PARTS / task["dataset"] / task["stage"] / task["variant"]
    job.pieces = folder / f".pieces-{value_hash(task, *signatures)}"
    return job, options, inputs


def _require_upstream(task: dict[str, Any]) -> None:
    for result in (Result.read(Path(folder)) for folder in task["upstream"]):
        if result.error:
            raise InputError(f"not run, because {result.stage} failed")


def _record_failure(job: Job, error: Exception) -> None:
    message = str(error)
    if not isinstance(error, InputError):
        traceback.print_exc(file=sys.stderr)
        message = f"a fault in parsiflow ({error!r}); the job's log has the details"
    job.result = Result(job.result.stage, job.seed, job.result.options, error=message)
    with job.running():
        pass
