"""Between the ecosystem's objects and our own."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from numbers import Real
from os import PathLike
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas
import tskit
from Bio import Align
from Bio.Seq import Seq
from Bio.SeqRecord import SeqRecord

from parsiflow.core.data.alphabets import DIGITS
from parsiflow.core.data.cells import caution_of_dosages, characters_of_cells
from parsiflow.core.data.characters import Characters
from parsiflow.core.data.samples import Samples
from parsiflow.core.errors import InputError
from parsiflow.core.names import require_unique
from parsiflow.core.table import Table
from parsiflow.formats.columns import NAME_HEADINGS
from parsiflow.formats.tables import Row
from parsiflow.loading.load import Source

_LONGEST_WORD = 11
File: TypeAlias = str | PathLike[str]
Sequences: TypeAlias = (
    File
    | Align.MultipleSeqAlignment
    | Align.Alignment
    | tskit.TreeSequence
    | pandas.DataFrame
    | np.ndarray
    | Mapping[str, str]
    | Sequence[Any]
)


def to_source(data: Sequences, iupac: str = "auto") -> Source:
    """A matrix has a row for each sample. Rows without names are numbered from 1, as in a file."""
    if isinstance(data, str | PathLike):
        return Path(data)
    if isinstance(data, tskit.TreeSequence):
        return data
    if isinstance(data, pandas.DataFrame):
        return _of_frame(data, iupac)
    if isinstance(data, Align.Alignment):
        names = [getattr(row, "id", str(i)) for i, row in enumerate(data.sequences, 1)]
        return Characters.of_strings(names, [data[row] for row in range(len(names))])
    if isinstance(data, Mapping | pandas.Series):
        if _is_trait([value for _, value in data.items()]):
            trait = pandas.Series(data)
            return _of_frame(trait.to_frame(trait.name or "1").rename_axis("sample"), iupac)
        named = {str(name): _text(sequence) for name, sequence in data.items()}
        require_unique((str(name) for name, _ in data.items()), "sequence names")
        return Characters.of_strings(list(named), list(named.values()))
    if isinstance(data, tskit.Tree) or not hasattr(data, "__iter__"):
        kinds = "a path, an alignment, a tree sequence, a data frame or an array"
        raise InputError(f"the data must be {kinds}, not a {type(data).__name__}")
    rows = data if isinstance(data, np.ndarray) else list(data)
    if all(isinstance(row, str | Seq | SeqRecord) for row in rows):
        names = [getattr(row, "id", str(i)) for i, row in enumerate(rows, 1)]
        return Characters.of_strings(names, list(map(_text, rows)))
    if any(np.ndim(row) != 1 or len(row) != len(rows[0]) for row in rows):
        raise InputError("an array needs a row for each sample, and a column for each site")
    frame = pandas.DataFrame(
        rows, index=range(1, len(rows) + 1), columns=range(1, len(rows[0]) + 1)
    )
    in_tskit = [f"n{row}" for row in range(len(rows))]
    return _of_frame(frame, iupac).with_samples(aliases=[in_tskit])


def _is_trait(values: Sequence[Any]) -> bool:
    """Numbers and short words, such as forest and desert, are states and not sequences."""
    texts = [value for value in values if isinstance(value, str)]
    if not all(isinstance(value, Real | str | None) or value is pandas.NA for value in values):
        return False
    has_words = any(re.search("[efijlopqz]", text) for text in texts)  # letters that DNA lacks
    return not texts or (has_words and max(map(len, texts)) <= _LONGEST_WORD)


def _text(sequence: Any) -> str:
    return str(getattr(sequence, "seq", sequence))


def _of_frame(frame: pandas.DataFrame, iupac: str) -> Characters:
    """Numbers are states. −1 is missing, as in tskit and scikit-allel."""
    if not frame.size:
        raise InputError("there are no sequences")
    # Sorting or filtering a frame leaves its row numbers in a plain index.
    if frame.index.dtype.kind in "iu" and frame.index.name is None and frame.shape[1] > 1:
        heading = next((h for h in frame.columns if str(h).lower() in NAME_HEADINGS), None)
        frame = frame if heading is None else frame.set_index(heading)
    names, labels = list(map(str, frame.index)), list(map(str, frame.columns))
    require_unique(names, "sample names")
    characters = _of_digits(frame, names)
    if characters is None:
        cells = [list(map(_state, row)) for row in frame.to_numpy(object).tolist()]
        characters = characters_of_cells(names, labels, cells, iupac)
    is_positions = frame.columns.dtype.kind in "iuf" and frame.columns.is_monotonic_increasing
    positions = frame.columns.to_numpy() if is_positions and frame.columns[0] >= 0 else None
    return replace(characters, labels=labels, positions=positions)


def _of_digits(frame: pandas.DataFrame, names: list[str]) -> Characters | None:
    if any(dtype.kind not in "iuf" for dtype in frame.dtypes):
        return None
    values = frame.to_numpy(np.float32, na_value=-1)
    if not np.isin(values, range(-1, 10)).all():
        return None
    if values.max() == 2:
        caution_of_dosages([values == copies for copies in range(3)])
    codes = np.where(values < 0, ord("?"), values + ord("0"))
    return Characters(Samples(names), np.ascontiguousarray(codes, np.uint8), DIGITS)


def _state(value: object) -> str:
    return "" if isinstance(value, Real) and value == -1 else _cell(value)


def _cell(value: object) -> str:
    """A column of whole numbers with a gap in it comes as floats."""
    if isinstance(value, bytes):
        return value.decode(errors="replace")
    if pandas.isna(value):
        return ""
    return f"{value:.12g}" if isinstance(value, float) else str(value)


def take_populations(options: dict[str, Any]) -> list[Row] | None:
    """Remove the option `populations` if it is a table in memory, and return its rows."""
    table = options.get("populations")
    if isinstance(table, Mapping | pandas.Series):
        table = pandas.DataFrame(list(table.items()), columns=["sample", "population"])
    if not isinstance(table, pandas.DataFrame):
        return None
    del options["populations"]
    return to_rows(table)


def to_rows(frame: pandas.DataFrame) -> list[Row]:
    """As a file of it is read: with a header, and its index unless that only counts the rows."""
    if frame.index.name or not isinstance(frame.index, pandas.RangeIndex):
        headings = [name or "" for name in frame.index.names]
        frame = frame.reset_index(names=headings, allow_duplicates=True)
    rows = [frame.columns, *frame.to_numpy(object).tolist()]
    return [(line, list(map(_cell, row))) for line, row in enumerate(rows, 1)]


def from_alignment(alignment: Characters) -> Align.MultipleSeqAlignment:
    return Align.MultipleSeqAlignment(
        SeqRecord(Seq(alignment.sequence(i)), name, description="")
        for i, name in enumerate(alignment.names)
    )


def from_table(table: Table) -> pandas.DataFrame:
    rows = [[math.nan if value is None else value for value in row] for row in table.rows]
    frame = pandas.DataFrame(rows, columns=list(table.columns), dtype=object)
    # Counts of scenarios can overflow every number type, so they stay Python integers.
    for name in frame.columns.difference(["scenarios"]):
        frame[name] = frame[name].infer_objects()
    return frame
