"""The files that cover a whole run: tidy tables, failures, and provenance."""

import json
import platform
from collections.abc import Sequence
from importlib import metadata
from pathlib import Path

from parsiflow.core.fingerprint import file_checksum
from parsiflow.core.table import Table
from parsiflow.formats.atomic import format_record, write_text
from parsiflow.formats.tables import format_table, read_own_table
from parsiflow.pipeline.layout import FAILURES
from parsiflow.report.sections import Entry
from parsiflow.stages.catalog import STEPS


def write_tables(entries: Sequence[Entry], out: Path) -> None:
    """Each stage's main tables, stacked over data sets and variants, and a table of messages."""
    for stage, step in STEPS.items():
        of_stage = [entry for entry in entries if entry.result.stage == stage]
        for name in step.stacked:
            if having := [entry for entry in of_stage if f"{name}.tsv" in entry.result.files]:
                write_text(out / f"{stage}_{name}.tsv", format_table(_stack(having, f"{name}.tsv")))
    write_text(out / "messages.tsv", format_table(_messages(entries)))


def write_failures(entries: Sequence[Entry]) -> str:
    """A line for each result that is missing; also left in failures.txt, if there is any."""
    text = "".join(f"{entry}: {entry.result.error}\n" for entry in entries if entry.result.error)
    FAILURES.unlink(missing_ok=True)
    if text:
        write_text(FAILURES, text)
    return text


def write_provenance(spec: str, inputs: Sequence[str], out: Path) -> None:
    files = filter(Path.is_file, map(Path, inputs))
    versions = {package.name: package.version for package in metadata.distributions()}
    record = json.loads(spec) | {
        "input_sha256": {str(file): file_checksum(file) for file in files},
        "python": platform.python_version(),
        "packages": {name: versions[name] for name in sorted(filter(None, versions))},
    }
    write_text(out, format_record("run", record))


def _stack(entries: Sequence[Entry], file: str) -> Table:
    columns, records = ["dataset", "variant"], []
    for entry in entries:
        table = read_own_table(entry.folder / file)
        columns += table.columns
        records += [{"dataset": entry.name, "variant": entry.variant} | r for r in table.records()]
    return Table.of_records(records, columns)


def _messages(entries: Sequence[Entry]) -> Table:
    table = Table(["dataset", "stage", "variant", "kind", "message"])
    for entry in entries:
        result = entry.result
        kinds = {"error": [result.error], "warning": result.warnings, "finding": result.findings}
        for kind, texts in kinds.items():
            table.rows += [(entry.name, result.stage, entry.variant, kind, t) for t in texts if t]
    return table
