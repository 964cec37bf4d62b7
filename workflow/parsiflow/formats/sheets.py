"""The tables that users bring: states, penalties, populations and ids."""

import re
from pathlib import Path

import numpy as np

from parsiflow.core.errors import InputError, blame
from parsiflow.core.names import require_unique
from parsiflow.core.states import MAX_STATES, StateMatrix
from parsiflow.formats.detect import require_format
from parsiflow.formats.read import ALIGNMENT_FORMATS, read_alignment
from parsiflow.formats.tables import parse_number, read_sheet
from parsiflow.formats.text import numbered_lines, peek_text, read_text

_SAMPLE_HEADINGS = ("sample", "name", "sequence", "id", "taxon", "tip", "individual")


def read_states(path: Path, iupac: str) -> StateMatrix:
    """An alignment, or a table with a column of samples and one for each locus."""
    form = require_format(path, ("table", "xlsx", *ALIGNMENT_FORMATS), "a table or an alignment")
    if form == "haplotype list" and peek_text(path).split()[0].lower() in _SAMPLE_HEADINGS:
        form = "table"
    if form in ALIGNMENT_FORMATS:
        return StateMatrix.of_alignment(read_alignment(path))
    sheet = read_sheet(path)
    with blame(path):
        if len(sheet.header) < 2 or not sheet.rows:
            cause = "expected a header, a column of samples and a column for each locus"
            raise InputError(cause, line=sheet.header_line)
        at = sheet.find("sample") or 0
        samples = [row.pop(at) for row in sheet.rows]
        if "" in samples:
            raise InputError("this row has no sample name", line=sheet.lines[samples.index("")])
        require_unique(samples, "sample names", sheet.lines)
        loci = sheet.header[:at] + sheet.header[at + 1 :]
        return StateMatrix.of_cells(samples, loci, sheet.rows, iupac)


def read_penalties(path: Path) -> tuple[list[str], np.ndarray]:
    """The states, and a square matrix from the row's state to the column's."""
    sheet = read_sheet(path)
    with blame(path):
        states = sheet.header[1:]
        is_square = sorted(row[0] for row in sheet.rows) == sorted(states)
        if not (is_square and 2 <= len(states) <= MAX_STATES):
            cause = f"the rows and the columns must name the same 2 to {MAX_STATES} states"
            raise InputError(cause, line=sheet.header_line)
        matrix = np.zeros((len(states), len(states)))
        for line, (state, *cells) in zip(sheet.lines, sheet.rows, strict=True):
            row = states.index(state)
            if cells[row] in ("", "-", "."):
                cells[row] = "0"
            matrix[row] = [parse_number(cell, line) for cell in cells]
        return states, matrix


def read_populations(path: Path) -> dict[str, dict[str, int | None]]:
    sheet = read_sheet(path)
    table: dict[str, dict[str, int | None]] = {}
    with blame(path):
        sample, counted = sheet.index(*_SAMPLE_HEADINGS), sheet.find("count")
        population = sheet.index("population", "pop", "group", "locality", "species")
        for line, row in zip(sheet.lines, sheet.rows, strict=True):
            counts = table.setdefault(row[sample], {})
            if row[population] in counts or (counts and counted is None):
                raise InputError(f"sample '{row[sample]}' is listed twice", line=line)
            if counted is not None and not re.fullmatch(r"\d+([.,]0{1,2})?", row[counted]):
                raise InputError(f"the count '{row[counted]}' is not a whole number", line=line)
            counts[row[population]] = None if counted is None else int(parse_number(row[counted]))
    return table


def read_ids(path: Path) -> list[str]:
    return [line for _, line in numbered_lines(read_text(path)) if not line.startswith("#")]
