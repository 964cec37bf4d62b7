"""Stamps, by which a result itself shows what it was made from.

Snakemake's own signs miss a file that is replaced by an older one, and go with its hidden folder.
"""

import os
import re
import time
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Literal, NamedTuple

from parsiflow.core.errors import InputError
from parsiflow.stages.job import Result

Status = Literal["done", "failed", "outdated", "missing"]
_STAMP = re.compile(rb'"stamp": "([\w-]+)"')


class Stamp(NamedTuple):
    """Hashes of the content of the user's files, and of the options, seed and code."""

    data: str
    recipe: str

    def __str__(self) -> str:
        return f"{self.data}-{self.recipe}"


def stamp_on(path: Path) -> str:
    """The stamp at the start of one of our records, which may be long.

    It is '' if there is none, or if the record was cut off in copying.
    """
    try:
        with path.open("rb") as record:
            found = _STAMP.search(record.read(256))
            record.seek(-2, os.SEEK_END)
            is_whole = record.read() == b"}\n"
    except OSError:
        return ""
    return found[1].decode() if found and is_whole else ""


def matches(found: str, wanted: str, *, data_only: bool = False) -> bool:
    return found.partition("-")[0] == wanted.partition("-")[0] if data_only else found == wanted


def backdate(outputs: Iterable[Path]) -> None:
    """Unzipping can date an output in the future, where nothing is newer and it is never redone."""
    for path in (each for output in outputs for each in (output, output / ".snakemake_timestamp")):
        with suppress(OSError):
            if path.stat().st_mtime > time.time():
                os.utime(path, (1, 1))


def inspect(folder: Path, wanted: str, *, data_only: bool = False) -> tuple[Status, Result | None]:
    """How a result's folder stands to the stamp that it should have, and the record in it."""
    try:
        result = Result.read(folder)
    except (InputError, TypeError):
        return "missing", None
    if not matches(result.stamp, wanted, data_only=data_only):
        return "outdated", result
    if not all((folder / name).exists() for name in result.files):
        return "missing", result
    return "failed" if result.error else "done", result
