"""Writing a tree sequence so that equal tables give equal bytes."""

import hashlib
import os
import uuid
from pathlib import Path

import tskit

_UUID_LENGTH = 36


def write_tree_sequence(path: Path, sequence: tskit.TreeSequence) -> None:
    """tskit ends each file with a random identifier, for which this puts one from the contents."""
    sequence.dump(path)
    with path.open("r+b") as stream:
        stream.seek(-_UUID_LENGTH, os.SEEK_END)
        uuid.UUID(stream.read().decode())  # fails if tskit has moved it
        stream.truncate(stream.tell() - _UUID_LENGTH)
        stream.seek(0)
        digest = hashlib.file_digest(stream, "sha256").digest()
        stream.seek(0, os.SEEK_END)
        stream.write(str(uuid.UUID(bytes=digest[:16])).encode())
