"""The checksums of users' files. A file is read once, and again only after it was written to."""

import json
import time
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property
from pathlib import Path

from parsiflow.core.fingerprint import file_checksum, file_signature
from parsiflow.formats.atomic import write_text
from parsiflow.pipeline.layout import STATE

UNREADABLE = "unreadable"
_SAVED = STATE / "checksums-1.jsonl"
_COARSEST_CLOCK = 2.0  # seconds; a second write this soon may leave a file's times as they were
_SLOW_BYTES = 2**28
_MOST_SUPERSEDED = 1000

Entry = tuple[list[int], str]  # a file's signature, and its checksum at that time


class Checksums:
    """Saved as lines that processes only append to, so that jobs on many nodes can share them."""

    def __init__(self, announce: Callable[[str], object] | None = None) -> None:
        """`announce` is told of a file that will take a while."""
        self._announce = announce

    def of(self, file: Path) -> str:
        signature = list(file_signature(file))
        if (known := self._known.get(str(file))) and known[0] == signature:
            return known[1]
        if not file.is_file():
            return UNREADABLE
        try:
            status = file.stat()
            is_settled = abs(time.time() - status.st_ctime) > _COARSEST_CLOCK
            if self._announce and status.st_size > _SLOW_BYTES:
                self._announce(f"Reading {file} once, for its checksum")
            checksum = file_checksum(file)
        except OSError:
            return UNREADABLE  # the job reports it, and the other data sets go on
        if is_settled:
            self._remember(str(file), (signature, checksum))
        return checksum

    def _remember(self, name: str, entry: Entry) -> None:
        self._known[name] = entry
        with suppress(OSError):
            _SAVED.parent.mkdir(parents=True, exist_ok=True)
            with _SAVED.open("a", encoding="ascii") as saved:
                saved.write(_line(name, entry))

    @cached_property
    def _known(self) -> dict[str, Entry]:
        known: dict[str, Entry] = {}
        with suppress(OSError):
            lines = _SAVED.read_bytes().splitlines()
            for line in lines:
                with suppress(ValueError, TypeError):  # cut off by a kill
                    name, signature, checksum = json.loads(line)
                    known[name] = signature, checksum
            if len(lines) > 2 * len(known) + _MOST_SUPERSEDED:
                write_text(_SAVED, "".join(_line(*item) for item in known.items()))
        return known


def _line(name: str, entry: Entry) -> str:
    return json.dumps([name, *entry]) + "\n"
