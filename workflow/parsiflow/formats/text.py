"""The one way in which bytes become text: compression, encodings, line ends and size limits."""

import bz2
import codecs
import errno
import gzip
import io
import lzma
import os
import unicodedata
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, cast

from parsiflow.core.errors import InputError, blame, caution

MAX_BYTES = 2 * 2**30  # of a file that is read whole
MAX_LINE = 2**26  # characters in a line of a file that is streamed
MAX_EXPANSION = 500  # real data stay well below; deflate's ceiling is 1,032
_EXPANSION_GRACE = 2**26
_CHUNK = 2**20
_BAD_PATHS = (
    errno.EISDIR,
    errno.ENOTDIR,
    errno.EACCES,
    errno.EPERM,
    errno.ELOOP,
    errno.ENAMETOOLONG,
)
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


@contextmanager
def open_bytes(path: Path) -> Iterator[IO[bytes]]:
    """Open a file, compressed or not. Whatever goes wrong inside the block names this file."""
    with blame(path):
        try:
            with path.open("rb") as raw:
                if not raw.seekable():
                    raise InputError("this is a pipe; save it to a file first")
                yield _unpacked(raw)
        except (EOFError, zlib.error, gzip.BadGzipFile, lzma.LZMAError):
            raise InputError("the compressed data are cut off or damaged") from None
        except FileNotFoundError:
            raise InputError("no such file") from None
        except OSError as error:
            if error.errno in _BAD_PATHS:
                raise InputError(f"cannot be read: {error.strerror}") from None
            if error.errno is not None:
                raise
            raise InputError("the compressed data are cut off or damaged") from None  # by bzip2


def _unpacked(raw: io.BufferedReader) -> IO[bytes]:
    start = raw.peek(16)[:16]
    if start.startswith(b"\x1f\x8b"):
        if start[3:4] == b"\x04" and start[12:14] == b"BC":
            _require_last_block(raw)
        return cast(IO[bytes], gzip.GzipFile(fileobj=raw))
    if start.startswith(b"BZh") and start[4:10] == b"1AY&SY":
        return bz2.BZ2File(raw)
    if start.startswith(b"\xfd7zXZ\0"):
        return lzma.LZMAFile(raw)
    if start.startswith(b"\x28\xb5\x2f\xfd"):
        raise InputError("this is compressed with zstd; unpack it, or use gzip, bzip2 or xz")
    return raw


def _require_last_block(raw: io.BufferedReader) -> None:
    """bgzip ends with an empty block. A file cut between blocks would otherwise look whole."""
    raw.seek(-4, io.SEEK_END)
    last_size = raw.read()
    raw.seek(0)
    if any(last_size):
        raise InputError("the bgzip data lack their end-of-file block: the file is cut off")


def read_start(path: Path) -> bytes:
    with open_bytes(path) as stream:
        return stream.read(2**16)


def start_and_length(path: Path, look: int) -> tuple[bytes, int]:
    """Both as they are once unpacked. The length supposes that the rest is packed as the start."""
    with open_bytes(path) as stream:
        start = stream.read(look)
        if len(start) < look:
            return start, len(start)
        used = look if isinstance(stream, io.BufferedReader) else _bytes_read(stream)
    return start, path.stat().st_size * look // used


def peek_text(path: Path) -> str:
    """The first few thousand characters, for telling formats apart."""
    start = read_start(path)
    with blame(path):
        return start.decode(_encoding(start), errors="replace").lstrip()


def read_text(path: Path, limit: int = MAX_BYTES) -> str:
    """The whole file, with '\\n' line ends and composed accents."""
    with open_bytes(path) as stream:
        encoding = _encoding(stream.read(2**16))
        _check_size(stream, path.stat().st_size, limit)
        stream.seek(0)
        text = _decode(stream.read(), encoding, path)
        if "\r" in text:
            text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
        if "\0" in text:
            line = line_of(text, text.index("\0"))
            raise InputError("holds zero bytes: the file is damaged", line=line)
        text = _tidy(text).rstrip("\x1a")
        if not text or text.isspace():
            raise InputError("the file is empty")
        return text


def stream_lines(path: Path) -> Iterator[tuple[int, str]]:
    """The numbered lines that are not blank, trimmed, without holding the file in memory."""
    with open_bytes(path) as stream:
        encoding = _encoding(stream.read(2**16))
        stream.seek(0)
        text = io.TextIOWrapper(stream, encoding, errors="surrogateescape")

        try:
            for number, line in enumerate(iter(lambda: text.readline(MAX_LINE), ""), 1):
                if len(line) == MAX_LINE:
                    raise InputError(f"a line is over {MAX_LINE:,} characters long", line=number)
                if "\0" in line:
                    raise InputError("holds zero bytes: the file is damaged", line=number)
                if not line.isascii():
                    line = _tidy(_decode(line.encode(errors="surrogateescape"), "utf-8", path))
                if line := line.strip().rstrip("\x1a"):
                    yield number, line
        except UnicodeError:
            raise InputError(f"the {encoding} text is cut off or damaged") from None


def numbered_lines(text: str) -> Iterator[tuple[int, str]]:
    """The lines that are not blank, trimmed, each with its number."""
    start, first = 0, 1
    while start < len(text):  # by chunks, so that the text is not held twice
        if (end := text.find("\n", start + _CHUNK)) < 0:
            end = len(text)
        lines = text[start:end].split("\n")
        for number, line in enumerate(lines, first):
            if line := line.strip():
                yield number, line
        start, first = end + 1, first + len(lines)


def line_of(text: str, offset: int) -> int:
    return text.count("\n", 0, offset) + 1


def _encoding(start: bytes) -> str:
    if not start:
        raise InputError("the file is empty")
    for mark, encoding in _BYTE_ORDER_MARKS:
        if start.startswith(mark):
            return encoding
    if b"\0" not in start:
        return "utf-8"
    for encoding, high, low in (("utf-16-le", 1, 0), ("utf-16-be", 0, 1)):
        if start[high::2].count(0) > len(start) // 4 and not start[low::2].count(0):
            return encoding
    raise InputError("this is not a text file")


def _check_size(stream: IO[bytes], stored: int, limit: int) -> None:
    """Measure before reading, so that a gzip bomb never reaches memory."""
    size = stored
    if not isinstance(stream, io.BufferedReader):
        size = stream.tell()
        while size <= limit and (chunk := stream.read(_CHUNK)):
            size += len(chunk)
            if size > max(_EXPANSION_GRACE, MAX_EXPANSION * _bytes_read(stream)):
                raise InputError(
                    f"the compressed data expand more than {MAX_EXPANSION}-fold; "
                    "if that is right, unzip the file first"
                )
    if size > limit:
        raise InputError(f"the file is larger than the limit of {limit // 2**20:,} MiB")


def _bytes_read(stream: IO[bytes]) -> int:
    """Of the file beneath a stream that unpacks it."""
    return os.lseek(stream.fileno(), 0, os.SEEK_CUR)


def _decode(data: bytes, encoding: str, path: Path) -> str:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        if encoding != "utf-8":
            line = error.object[: error.start].decode(encoding, "replace").count("\n") + 1
            cause = f"the {encoding.removesuffix('-sig')} text is cut off or damaged"
            raise InputError(cause, line=line) from None
    caution(
        f"{path.name} is not UTF-8, so it was read as Windows-1252. "
        "If accented names look wrong, save it as UTF-8."
    )
    return data.decode("cp1252", errors="replace")


def _tidy(text: str) -> str:
    if text.isascii():
        return text
    # Files joined with `cat` have a byte-order mark at each seam.
    return unicodedata.normalize("NFC", text).replace("\ufeff", "").replace("\xa0", " ")
