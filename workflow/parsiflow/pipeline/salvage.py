"""The report of a run in which a job died, say for want of memory, so that no rule wrote one."""

import shutil
from collections.abc import Iterator
from pathlib import Path

from parsiflow.pipeline.layout import FAILURES, REPORT, STUDIES, TABLES
from parsiflow.pipeline.plan import Plan
from parsiflow.pipeline.records import write_failures, write_tables
from parsiflow.report.page import write_report
from parsiflow.report.sections import Entry
from parsiflow.stages.job import RECORD, Result

_UNFINISHED = "its job, or one before it, did not finish; see the logs/ folder, and run again"


def failures_of(plan: Plan) -> str:
    """What went wrong in a failed run. Makes sure that the report and the tables say it too."""
    if FAILURES.exists():
        return FAILURES.read_text(encoding="utf-8")
    entries = list(_entries(plan))
    shutil.rmtree(TABLES, ignore_errors=True)
    write_tables(entries, TABLES)
    write_report(entries, REPORT)
    return write_failures(entries)


def _entries(plan: Plan) -> Iterator[Entry]:
    """What an earlier run left does not count if its options or its sources have changed."""
    unfinished: set[Path] = set()
    for task in plan.tasks:
        wanted = Result(task.stage, task.seed, task.description()["options"], error=_UNFINISHED)
        found = Result.read(task.folder) if (task.folder / RECORD).exists() else wanted
        is_current = (found.seed, found.options) == (wanted.seed, wanted.options)
        if found is wanted or not is_current or unfinished.intersection(task.upstream):
            unfinished.add(task.folder)
            found = wanted
        yield Entry(task.dataset, task.variant, task.folder, found)
    for study in plan.studies:
        record = STUDIES / study.name / RECORD
        files = [record, *map(Path, plan.batches(study.name))]
        is_done = all(map(Path.exists, files)) and max(files, key=_changed_at) == record
        found = Result.read(record.parent) if is_done else Result("study", error=_UNFINISHED)
        yield Entry(study.name, "", record.parent, found)


def _changed_at(file: Path) -> float:
    return file.stat().st_mtime
