"""Writing the report: one HTML file that needs no network."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote

from jinja2 import Environment, PackageLoader, StrictUndefined

from parsiflow.core.table import Table
from parsiflow.core.version import VERSION
from parsiflow.formats.atomic import write_text
from parsiflow.formats.tables import read_own_table
from parsiflow.report.sections import Entry, group_entries

OPEN_SECTIONS = 12  # a report of more builds each only when it is opened
EMBEDDED_BYTES = 20_000_000  # further figures and tables are only linked
LARGEST_FIGURE = 3_000_000
SHOWN_ROWS, SHOWN_CHARACTERS = 1000, 200
_NAME_COLUMN = re.compile(r"locus|position|sample|members|genes|family|window_\w+")

_LONG_DECIMAL = re.compile(r"-?\d*\.\d{5,}(e[-+]?\d+)?")


@dataclass
class _Embedder:
    """Reads figures and tables for the page, while there is room for them."""

    folder: Path
    rows: int
    room: int = EMBEDDED_BYTES

    def link(self, path: Path) -> str:
        return quote(path.relative_to(self.folder).as_posix())

    def figure(self, path: Path) -> str | None:
        size = path.stat().st_size
        if size > min(self.room, LARGEST_FIGURE):
            return None
        self.room -= size
        return path.read_text(encoding="utf-8")

    def table(self, path: Path) -> tuple[Table, bool] | None:
        """Its first rows, and whether it has more."""
        if self.room <= 0:
            return None
        table = read_own_table(path, self.rows + 1)
        rows = [list(map(_shown, table.columns, row)) for row in table.rows[: self.rows]]
        self.room -= sum(len(cell) + 9 for row in rows for cell in row)
        return Table(table.columns, list(rows)), len(table.rows) > self.rows


def write_report(entries: Sequence[Entry], out: Path, notices: Sequence[str] = ()) -> None:
    sections = group_entries(entries)
    is_short = len(sections) <= OPEN_SECTIONS
    pages = Environment(
        loader=PackageLoader("parsiflow.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    files = _Embedder(out.parent, SHOWN_ROWS if is_short else SHOWN_ROWS // 20)
    page = pages.get_template("report.html")
    shown = {"sections": sections, "is_short": is_short, "files": files, "notices": notices}
    write_text(out, page.render(shown, version=VERSION))


def _shown(column: str, cell: str) -> str:
    if _LONG_DECIMAL.fullmatch(cell) and not _NAME_COLUMN.fullmatch(column):
        return f"{float(cell):.4g}"
    return cell if len(cell) <= SHOWN_CHARACTERS else cell[:SHOWN_CHARACTERS] + "…"
