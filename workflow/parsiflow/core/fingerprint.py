"""Content hashes: of source code, to notice stale caches and results, and of values, for seeds."""

import hashlib
import json
import re
from functools import cache
from pathlib import Path

PACKAGE = Path(__file__).parent.parent
_IMPORT = re.compile(r"^\s*from (parsiflow[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)


def value_hash(*values: object) -> str:
    """A hash of JSON-like values that is the same in every process and on every machine."""
    text = json.dumps(values, sort_keys=True, default=str)
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def derive_seed(seed: int, *labels: object) -> int:
    """A 63-bit seed that depends on the parent seed and the labels alone."""
    return int(value_hash(seed, *labels), 16) >> 1


def library_seed(seed: int) -> int:
    """The seed folded into 1 … 2^32 − 1, which is what msprime accepts."""
    return seed % (2**32 - 1) + 1


def file_checksum(path: Path) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def file_signature(path: Path) -> tuple[int, ...]:
    """Changes whenever the file does: no program can set back the time of the last change."""
    try:
        status = path.stat()
    except OSError:
        return ()
    return status.st_size, status.st_ino, status.st_mtime_ns, status.st_ctime_ns


@cache
def source_hash(module: str) -> str:
    """A hash of a parsiflow module and of all that it imports from parsiflow, at any depth."""
    found, waiting = set(), [module]
    while waiting:
        name = waiting.pop()
        if name not in found:
            found.add(name)
            waiting.extend(_imports(name))
    return value_hash([_source(name) for name in sorted(found)])


@cache
def _source(module: str) -> str:
    """A module's text, with that of any templates beside it."""
    path = PACKAGE.joinpath(*module.split(".")[1:]).with_suffix(".py")
    files = [path, *sorted(path.parent.glob("templates/*"))] if path.is_file() else []
    return "".join(file.read_text(encoding="utf-8") for file in files)


@cache
def _imports(module: str) -> list[str]:
    names = []
    for origin, imported in _IMPORT.findall(_source(module)):
        is_module = bool(_source(origin))
        names += [origin] if is_module else [f"{origin}.{w}" for w in re.findall(r"\w+", imported)]
    return names
