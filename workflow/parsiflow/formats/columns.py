"""Finding a table's columns by what they hold, whatever their headings and with or without any."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import zip_longest
from pathlib import Path
from string import digits

from parsiflow.core.errors import InputError, blame, caution, listing, suggestion
from parsiflow.core.names import match_names
from parsiflow.formats.tables import (
    Row,
    Sheet,
    first_wide_row,
    headed_sheet,
    plain_heading,
    read_rows,
)

NAME_HEADINGS = ("sample", "name", "sequence", "id", "taxon", "tip", "individual", "gene")
_LOOSELY_MATCHED = 200  # columns; a wider table is searched beyond them for exact names only


@dataclass
class NamedRows(Sheet):
    """A table whose column `key` holds names. Without a header, columns are called 1, 2, …"""

    key: int
    has_header: bool

    @property
    def names(self) -> list[str]:
        return self.column(self.key)

    @property
    def others(self) -> list[int]:
        return [i for i in range(len(self.header)) if i != self.key]

    def named(self, heading: str) -> int:
        """The column with this heading, or else with this number, counted from 1."""
        return _named_column(self, heading)

    def choose(
        self, role: str, headings: Sequence[str], option: str, among: Sequence[int] | None = None
    ) -> int:
        """The column that holds a `role`: the only one, or the first with one of the `headings`.

        The first heading is the role's own. Any other is a guess, and is reported.
        """
        among = self.others if among is None else among
        if not among:
            raise InputError(f"there is no column for the {role}", line=self.header_line)
        if len(among) == 1:
            return among[0]
        headed = [self.find(heading) for heading in headings]
        found = next((column for column in headed if column in among), None)
        rivals = listing(self._described(column) for column in among if column != found)
        if found is None:
            cause = f"the {role} could be in any of the columns {rivals}; choose one with {option}"
            raise InputError(cause, line=self.header_line)
        if found != headed[0]:
            caution(
                f"The {role} was taken from the column {self.header[found]}, and not from "
                f"{rivals}; choose another with {option}."
            )
        return found

    def _described(self, column: int) -> str:
        example = next(filter(None, self.column(column)), "")
        has_heading = self.has_header and self.header[column]
        return self.header[column] if has_heading else f"{column + 1} ({example}, …)"


def read_named_rows(
    path: Path, names: Collection[str], chosen: str | None = None, option: str = "sample_column"
) -> NamedRows:
    """A table with a row for some of these `names`. `chosen` is the user's value of `option`."""
    rows = read_rows(path)
    with blame(path):
        return named_rows(rows, names, chosen, option)


def self_named_rows(rows: Sequence[Row], chosen: str | None) -> NamedRows:
    """With no other file to match, the names are under a heading such as sample, or come first."""
    body = rows[_first_row(rows) :]
    has_header = not _is_like_the_rest(body)
    sheet = headed_sheet(body) if has_header else _numbered_sheet(body)
    key = _named_column(sheet, chosen) if chosen else sheet.find(*NAME_HEADINGS) or 0
    return NamedRows(sheet.header, sheet.rows, sheet.lines, sheet.header_line, key, has_header)


def named_rows(
    rows: Sequence[Row], names: Collection[str], chosen: str | None, option: str
) -> NamedRows:
    """The column of names is the one that matches most of them. They may also head the columns."""
    start = _first_row(rows)
    matches = _matches_by_column([cells for _, cells in rows], names)
    most, headings = max(1, *map(len, matches)), rows[start][1]
    if not chosen and len(headings) > most and len(match_names(headings, names)) > most:
        rows, start = _transposed(rows[start:]), 0
        matches = _matches_by_column([cells for _, cells in rows], names)
    first_named = _first_row_of(rows, max(matches, key=len), matches)
    if first_named is None:
        cause = f"no column holds the names of the data, such as {listing(names, 3)}"
        raise InputError(cause, line=rows[start][0])
    is_asked_for = chosen and plain_heading(chosen) in map(plain_heading, rows[start][1])
    has_header = first_named > start and not _is_like_the_rest(rows[start:])
    if has_header or (is_asked_for and not str(chosen).isdecimal()):
        sheet, has_header = headed_sheet(rows[start:]), True
    else:
        sheet = _numbered_sheet(rows[min(start, first_named) :])
    key = _named_column(sheet, chosen) if chosen else _best_column(sheet, names, option)
    return NamedRows(sheet.header, sheet.rows, sheet.lines, sheet.header_line, key, has_header)


def _first_row(rows: Sequence[Row]) -> int:
    """A header may have a row of group headings above it."""
    start = first_wide_row(rows)
    headed = [plain_heading(cells[0]) in NAME_HEADINGS for _, cells in rows[start : start + 2]]
    return start + (headed == [False, True])


def _matches_by_column(rows: Sequence[list[str]], names: Collection[str]) -> list[dict[str, str]]:
    known, matches = dict.fromkeys(names), []
    for number, column in enumerate(zip_longest(*rows, fillvalue="")):
        cells = dict.fromkeys(column)
        # Columns of states have few distinct cells, and a table may have thousands of them.
        could_be_names = 2 * len(cells) >= min(len(rows), len(known)) and number < _LOOSELY_MATCHED
        exact = {cell: cell for cell in cells if cell in known}
        matches.append(match_names(cells, known) if could_be_names else exact)
    return matches


def _first_row_of(
    rows: Sequence[Row], best: dict[str, str], matches: list[dict[str, str]]
) -> int | None:
    at = matches.index(best)
    return next((i for i, (_, row) in enumerate(rows) if at < len(row) and row[at] in best), None)


def _is_like_the_rest(rows: Sequence[Row]) -> bool:
    """Whether a first row, though it names nobody in the data, has values that recur below it."""
    first = rows[0][1]
    if len(first) < 2 or plain_heading(first[0]) in NAME_HEADINGS or not all(first):
        return False
    below = zip_longest(*(cells for _, cells in rows[1:]), fillvalue="")
    alike = sum(_is_among(cell, column) for cell, column in zip(first, below, strict=False))
    return alike >= len(first) - 1


def _is_among(cell: str, column: Sequence[str]) -> bool:
    """Or differs from one of them only in its number, as vole1 does from vole12."""
    stem = cell.rstrip(digits)
    is_numbered = stem not in (cell, "") and any(map(str.isalpha, stem))
    return cell in column or (is_numbered and any(c.rstrip(digits) == stem for c in column))


def _numbered_sheet(rows: Sequence[Row]) -> Sheet:
    numbers = [str(i + 1) for i in range(max(len(cells) for _, cells in rows))]
    return headed_sheet([(rows[0][0], numbers), *rows])


def _transposed(rows: Sequence[Row]) -> list[Row]:
    sheet = headed_sheet(rows)
    return [(sheet.header_line, list(c)) for c in zip(sheet.header, *sheet.rows, strict=True)]


def _named_column(sheet: Sheet, heading: str) -> int:
    if (found := sheet.find(plain_heading(heading))) is not None:
        return found
    if re.fullmatch(r"\d{1,9}", heading) and 1 <= int(heading) <= len(sheet.header):
        return int(heading) - 1
    cause = f"there is no column '{heading}'{suggestion(heading, filter(None, sheet.header))}"
    raise InputError(cause, line=sheet.header_line)


def _best_column(sheet: Sheet, names: Collection[str], option: str) -> int:
    matches = _matches_by_column(sheet.rows, names)
    most = max(map(len, matches))
    best = [column for column, found in enumerate(matches) if len(found) == most]
    readings = {tuple(map(matches[column].get, sheet.column(column))) for column in best}
    if len(readings) == 1:
        return best[0]
    headed = [column for column in best if plain_heading(sheet.header[column]) in NAME_HEADINGS]
    if len(headed) == 1:
        return headed[0]
    rivals = listing(sheet.header[column] or column + 1 for column in best)
    cause = f"the names could be in any of the columns {rivals}; choose one with {option}"
    raise InputError(cause, line=sheet.header_line)
