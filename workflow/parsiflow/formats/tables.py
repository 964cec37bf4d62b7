"""Tables as spreadsheets save them, and the tab-separated tables that we write."""

import csv
import io
import math
import re
import sys
import zipfile
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import islice
from pathlib import Path

from parsiflow.core.errors import InputError, blame, caution, suggestion
from parsiflow.core.names import require_unique
from parsiflow.core.table import Table
from parsiflow.formats.detect import detect_format
from parsiflow.formats.text import read_text

MAX_XLSX_BYTES = 2**28  # unpacked
NOT_AVAILABLE = "NA"
# What a spreadsheet would run as a formula. Leading apostrophes count, so that escaping reverses.
_FORMULA = re.compile(r"'*(?:[=@\t\r]|[+-](?!\Z|\d+(\.\d+)?\Z))")
_SEPARATOR_HINT = re.compile(r"\Asep=(.)[ \t]*(?=\n)")
Row = tuple[int, list[str]]


@dataclass
class Sheet:
    """A table of text as read from a file. Nothing is converted, so 'NA' and '001' stay."""

    header: list[str]
    rows: list[list[str]]
    lines: list[int]
    header_line: int

    def column(self, index: int) -> list[str]:
        return [row[index] for row in self.rows]

    def find(self, *names: str) -> int | None:
        """The column that has one of these names, in any letter case."""
        folded = list(map(plain_heading, self.header))
        return next((folded.index(name) for name in names if name in folded), None)

    def index(self, *names: str) -> int:
        """Like `find`, for a column that must be there."""
        if (found := self.find(*names)) is None:
            cause = f"there is no column '{names[0]}'{suggestion(names[0], self.header)}"
            raise InputError(cause, line=self.header_line)
        return found


def plain_heading(heading: str) -> str:
    return re.sub(r"[\s.-]+", "_", heading.lstrip("#").strip().lower())


def read_sheet(path: Path) -> Sheet:
    """Read tabs, commas, semicolons or xlsx. Titles above the header and empty rows are skipped."""
    rows = read_rows(path)
    with blame(path):
        return headed_sheet(rows[first_wide_row(rows) :])


def read_rows(path: Path) -> list[Row]:
    """The rows that are not empty, each with its line and without its last empty cells."""
    with blame(path):
        is_workbook = detect_format(path) == "xlsx"
        raw = _workbook_rows(path) if is_workbook else _text_rows(read_text(path))
        rows = [(line, cells) for line, row in raw if (cells := _trimmed(row))]
        if not rows:
            raise InputError("the table is empty")
        return rows


def first_wide_row(rows: Sequence[Row]) -> int:
    """Where a table starts, below its titles and comments. A header may itself begin with #."""
    start = next((i for i, (_, cells) in enumerate(rows) if any(cells[1:])), 0)
    while start + 1 < len(rows) and rows[start][1][0].startswith("#"):
        this, following = rows[start][1], rows[start + 1][1]
        if len(this) >= len(following) and not following[0].startswith("#"):
            break
        start += 1
    return start


def headed_sheet(rows: Sequence[Row]) -> Sheet:
    """The first row is the header. R leaves out the heading of its row names."""
    (header_line, header), *body = rows
    require_unique(filter(None, header), "column names", [header_line] * len(header))
    if len(body) > 1 and all(len(cells) == len(header) + 1 for _, cells in body):
        header = ["", *header]
    for line, cells in body:
        if len(cells) > len(header):
            cause = f"this row has {len(cells)} cells, but the header on line {header_line}"
            raise InputError(f"{cause} has {len(header)}", line=line)
        cells += [""] * (len(header) - len(cells))
    used = [i for i, name in enumerate(header) if name or any(cells[i] for _, cells in body)]
    table = [header, *(cells for _, cells in body)]
    if len(used) < len(header):
        table = [[cells[i] for i in used] for cells in table]
    return Sheet(table[0], table[1:], [line for line, _ in body], header_line)


def parse_number(text: str, line: int | None = None) -> float:
    """A number with a decimal point or a decimal comma."""
    try:
        return float(text.replace(",", "."))
    except ValueError:
        raise InputError(f"'{text}' is not a number", line=line) from None


def format_table(table: Table) -> str:
    return format_rows([table.columns, *table.rows])


def format_rows(rows: Iterable[Sequence[object]], delimiter: str = "\t") -> str:
    stream = io.StringIO()
    writer = csv.writer(stream, delimiter=delimiter, lineterminator="\n")
    writer.writerows([format_cell(value) for value in row] for row in rows)
    return stream.getvalue()


def format_cell(value: object) -> str:
    if isinstance(value, str):
        value = value.replace("\r", "\n")  # the writer would not quote a lone carriage return
        return "'" + value if _FORMULA.match(value) else value
    if isinstance(value, bool):
        return str(value)
    if isinstance(value, int):
        # str() refuses integers of thousands of digits, and counts of scenarios can have them.
        return str(value) if value.bit_length() < 2000 else format(Decimal(value), "f")
    if isinstance(value, float):
        return NOT_AVAILABLE if math.isnan(value) else f"{value + 0.0:.10g}"
    return NOT_AVAILABLE if value is None else str(value)


def read_own_table(path: Path, most: int | None = None) -> Table:
    """The first rows of a table that we wrote, as text."""
    csv.field_size_limit(sys.maxsize)
    with path.open(encoding="utf-8", newline="") as stream:
        reader = csv.reader(stream, delimiter="\t")
        header, *rows = ([_unescaped(c) for c in r] for r in islice(reader, most and most + 1))
    return Table(header, list(rows))


def _unescaped(cell: str) -> str:
    return cell[1:] if cell[:1] == "'" and _FORMULA.match(cell) else cell


def _trimmed(row: Sequence[str]) -> list[str]:
    cells = [_unescaped(cell.strip()) for cell in row]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _text_rows(text: str) -> Iterator[Row]:
    csv.field_size_limit(sys.maxsize)
    hint = _SEPARATOR_HINT.match(text)
    text = text[hint.end() :] if hint else text
    delimiter = hint[1] if hint else _delimiter(text)
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    line = 1
    for row in reader:
        if reader.line_num > line and any(delimiter in c for c in row if "\n" in c):
            raise InputError("a quotation mark is not closed", line=line)
        yield line, row
        line = reader.line_num + 1


def _delimiter(text: str) -> str:
    """The separator that cuts most of the first lines into one number of cells."""
    sample = [line for line in text[: 2**20].split("\n", 200)[:200] if line.strip()]

    def agreement(delimiter: str) -> int:
        rows = csv.reader(sample, delimiter=delimiter, skipinitialspace=True)
        widths = Counter(len(row) for row in rows if len(row) > 1)
        return widths.total() + max(widths.values(), default=0)

    best = max("\t;,|", key=agreement)
    return best if agreement(best) else " "


def _workbook_rows(path: Path) -> list[Row]:
    import openpyxl

    try:
        with zipfile.ZipFile(path) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > MAX_XLSX_BYTES:
                raise InputError(f"the workbook unpacks to over {MAX_XLSX_BYTES // 2**20} MiB")
        with path.open("rb") as stream:
            book = openpyxl.load_workbook(stream, read_only=True, data_only=True)
            if len(book.worksheets) > 1:
                caution(f"{path.name} has several sheets; only '{book.sheetnames[0]}' was read.")
            book.worksheets[0].reset_dimensions()
            rows = enumerate(book.worksheets[0].iter_rows(values_only=True), 1)
            return [(line, ["" if v is None else str(v) for v in row]) for line, row in rows]
    except InputError:
        raise
    except (zipfile.BadZipFile, KeyError, OSError, ValueError, SyntaxError):
        raise InputError("this is not an xlsx workbook, or it is damaged") from None
