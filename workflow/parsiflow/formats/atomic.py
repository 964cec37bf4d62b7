"""Writing files so that they appear whole or not at all."""

import json
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from parsiflow.core.errors import InputError
from parsiflow.core.version import VERSION
from parsiflow.formats.text import read_text


@contextmanager
def writing_into(folder: Path) -> Iterator[None]:
    """Report a folder that cannot be written as the user's mistake."""
    try:
        yield
    except OSError as error:
        raise InputError(f"cannot write into this folder: {error.strerror}", folder) from None


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A scratch file with the same suffix, which becomes `path` if the block succeeds."""
    path.parent.mkdir(parents=True, exist_ok=True)
    scratch = path.with_name(f".partial-{uuid.uuid4().hex}{path.suffix}")
    try:
        yield scratch
        scratch.replace(path)
    finally:
        scratch.unlink(missing_ok=True)


def write_text(path: Path, text: str) -> None:
    with replacing(path) as scratch:
        scratch.write_text(text, encoding="utf-8", newline="")


def format_record(kind: str, content: dict[str, Any], indent: int | None = 1) -> str:
    """JSON in one of our own formats, stamped with that format's version."""
    stamp = {"format": f"parsiflow-{kind}", "format_version": 1, "parsiflow": VERSION}
    return json.dumps(stamp | content, indent=indent, ensure_ascii=False, default=str) + "\n"


def read_record(path: Path, kind: str) -> dict[str, Any]:
    try:
        record = json.loads(read_text(path))
    except json.JSONDecodeError as error:
        cause = f"the file is cut off or damaged ({error.msg})"
        raise InputError(cause, path, error.lineno) from None
    if not isinstance(record, dict) or record.get("format") != f"parsiflow-{kind}":
        raise InputError(f"this is not a parsiflow {kind} file", path)
    if record.get("format_version") != 1:
        raise InputError("a newer parsiflow wrote this file; upgrade to read it", path)
    return record
