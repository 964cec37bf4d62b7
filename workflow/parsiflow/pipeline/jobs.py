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
from parsiflow.core.threads import limit_library_threads
from parsiflow.core.version import VERSION
from parsiflow.formats.atomic import format_record, read_record, write_text
from parsiflow.options.base import parse_options
from parsiflow.pipeline.checksums import Checksums
from parsiflow.pipeline.layout import Layout
from parsiflow.pipeline.usage import measuring
from parsiflow.stages.catalog import STEPS
from parsiflow.stages.job import Job, Result
from parsiflow.studies.batch import run_batch
from parsiflow.studies.design import Cell, Study

_BOOKKEEPING = {"stamp", "results", "upstream", "note", "work"}
_NUMERICAL_LIBRARIES = ("msprime", "numba", "numpy", "scipy", "tskit")


@contextmanager
def job_context(snakemake: Any) -> Iterator[None]:
    """Send output to the log, keep libraries within the job's cores, and measure the job."""
    limit_library_threads(snakemake.threads)
    log = Path(snakemake.log[0])
    with (
        log.open("w", encoding="utf-8") as file,
        redirect_stdout(file),
        redirect_stderr(file),
        measuring(log, snakemake.threads, snakemake.resources),
    ):
        try:
            yield
        except Exception:
            traceback.print_exc()
            raise


def run_task(spec: str, out: str, threads: int, parts: Sequence[str] = ()) -> None:
    task = json.loads(spec)
    _withdraw_summaries(task)
    job, options, inputs = _open_task(task, Path(out), threads)
    try:
        with job.running():
            _require_upstream(task)
            if task["note"]:
                caution(task["note"])
            shares = [read_record(Path(part), "part")["content"] for part in parts]
            # If a part failed, doing the whole here meets the same error, and records it.
            gathered = {"parts": shares} if shares and None not in shares else {}
            STEPS[task["stage"]].load().run(job, options, **inputs, **gathered)
            _require_unchanged(task)
            job.result.origin["versions"] = _versions()
    except (MemoryError, OSError):
        raise
    except Exception as error:
        _record_failure(job, error)
    print(*job.result.findings, *job.result.warnings, job.result.error, sep="\n")


def run_task_part(spec: str, part: int, out: str, threads: int) -> None:
    """A part that fails gets no stamp, so that the next run tries it again."""
    task = json.loads(spec)
    job, options, inputs = _open_task(task, Path(out).parent, threads)
    try:
        with collect_cautions():
            content = STEPS[task["stage"]].load().run_part(job, options, part, **inputs)
        _require_unchanged(task)
        record = {"stamp": task["stamp"], "content": content}
    except InputError as error:
        print(error)
        record = {"content": None}
    write_text(Path(out), format_record("part", record, indent=None))


def run_study_batch(spec: str, start: int, stop: int, out: str) -> None:
    cell = json.loads(spec)
    batch = run_batch(Cell.of_description(cell), (start, stop))
    record = {"stamp": cell.pop("stamp"), "cell": cell} | batch
    write_text(Path(out), format_record("batch", record, indent=None))


def summarise_study(spec: str, batches: Sequence[str], out: str) -> None:
    from parsiflow.stages.study import run

    given = json.loads(spec)
    _withdraw_summaries(given)
    study = Study.of_description(given)
    by_cell: dict[str, list[Path]] = {}
    for path in map(Path, dict.fromkeys(batches)):
        by_cell.setdefault(path.name.partition("_")[0], []).append(path)
    result = Result("study", study.cells[0][1].seed, stamp=given["stamp"], origin=_origin(given))
    job = Job(Path(out), result)
    with job.running():
        run(job, study, by_cell)


def _open_task(task: dict[str, Any], out: Path, threads: int) -> tuple[Job, Any, dict[str, Path]]:
    result = Result(task["stage"], task["seed"], task["options"])
    result.stamp, result.origin = task["stamp"], _origin(task)
    parts = Layout(Path(task["results"])).parts(task["dataset"], task["stage"], task["variant"])
    job = Job(out, result, threads, task["figures"], parts / f".pieces-{task['work']}")
    options = parse_options(STEPS[task["stage"]].options, task["options"])
    return job, options, {name: Path(path) for name, path in task["inputs"].items()}


def _origin(spec: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in spec.items() if key not in _BOOKKEEPING}


def _versions() -> dict[str, str]:
    """Those that made this result: a later run may have others, and keep it."""
    loaded = filter(None, map(sys.modules.get, _NUMERICAL_LIBRARIES))
    return {"parsiflow": VERSION} | {module.__name__: module.__version__ for module in loaded}


def _withdraw_summaries(spec: dict[str, Any]) -> None:
    """They are about to be untrue, and would stay so if the run were killed."""
    layout = Layout(Path(spec["results"]))
    for file in (layout.record, layout.complete, layout.failures):
        file.unlink(missing_ok=True)


def _require_unchanged(task: dict[str, Any]) -> None:
    checksums = Checksums()
    for name, planned in task["input_sha256"].items():
        if checksums.of(Path(name)) != planned:
            raise InputError("this changed while it was being analysed; run again", name)


def _require_upstream(task: dict[str, Any]) -> None:
    for result in (Result.read(Path(folder)) for folder in task["upstream"]):
        if result.error:
            raise InputError(f"not run, because {result.stage} failed")


def _record_failure(job: Job, error: Exception) -> None:
    message = str(error)
    if not isinstance(error, InputError):
        traceback.print_exc(file=sys.stderr)
        message = f"a fault in parsiflow ({error!r}); the job's log has the details"
    begun = job.result
    job.result = Result(begun.stage, begun.seed, begun.options, error=message)
    job.result.stamp, job.result.origin = begun.stamp, begun.origin
    with job.running():
        pass
