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
from parsiflow.pipeline.tasks import FAILURES
from parsiflow.report.sections import Entry, read_entries

_KEYS = ["dataset", "variant"]
_TIDY = {
    "simulate": ["loci"],
    "trees": ["summary"],
    "scenarios": ["summary", "classes"],
    "neutrality": ["tests"],
    "miphy": ["groups", "genes"],
    "network": ["summary", "nodes", "edges"],
    "arg": ["summary", "front"],
}


def write_tables(folders: Sequence[str], out: str) -> None:
    """Each stage's main tables, stacked over data sets and variants, and a table of messages."""
    entries = read_entries(folders)
    for stage, names in _TIDY.items():
        for name in names:
            having = [
                e for e in entries if e.result.stage == stage and f"{name}.tsv" in e.result.files
            ]
            if having:
                write_text(
                    Path(out, f"{stage}_{name}.tsv"), format_table(_stacked(having, f"{name}.tsv"))
                )
    messages = Table(["dataset", "stage", "variant", "kind", "message"])
    for entry in entries:
        kinds = {
            "error": [entry.result.error],
            "warning": entry.result.warnings,
            "finding": entry.result.findings,
        }
        messages.rows += [
            (entry.name, entry.result.stage, entry.variant, k, m)
            for k, found in kinds.items()
            for m in found
            if m
        ]
    write_text(Path(out, "messages.tsv"), format_table(messages))


def list_failures(tables: str) -> str:
    """A line for each task that failed; also left in failures.txt, if there is any."""
    rows = read_own_table(Path(tables, "messages.tsv")).rows
    text = "".join(
        f"{name} ({stage}/{variant}): {message}\n"
        for name, stage, variant, kind, message in rows
        if kind == "error"
    )
    FAILURES.unlink(missing_ok=True)
    if text:
        write_text(FAILURES, text)
    return text


def write_provenance(spec: str, inputs: Sequence[str], out: str) -> None:
    checksums = {name: file_checksum(Path(name)) for name in inputs if Path(name).is_file()}
    versions = {
        package.name: package.version for package in metadata.distributions() if package.name
    }
    software = {"python": platform.python_version(), "packages": dict(sorted(versions.items()))}
    write_text(
        Path(out), format_record("run", json.loads(spec) | {"input_sha256": checksums} | software)
    )


def _stacked(entries: Sequence[Entry], file: str) -> Table:
    tables = [(entry, read_own_table(entry.folder / file)) for entry in entries]
    columns = [*_KEYS, *(column for _, table in tables for column in table.columns)]
    return Table.of_records(
        ({"dataset": e.name, "variant": e.variant} | row for e, t in tables for row in t.records()),
        columns,
    )
