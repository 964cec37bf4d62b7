"""FASTA, Clustal and KwARG's matrices: the formats that are little more than names and rows."""

import io
from dataclasses import replace

import numpy as np

from parsiflow.core.alignment import Alignment
from parsiflow.core.errors import InputError
from parsiflow.formats.text import numbered_lines


def parse_fasta(text: str) -> Alignment:
    """A sequence's name is its whole header line."""
    return _parse_labelled(text, ">")


def format_fasta(alignment: Alignment) -> str:
    return "".join(f">{name}\n{alignment.sequence(i)}\n" for i, name in enumerate(alignment.names))


def parse_clustal(text: str) -> Alignment:
    from Bio import AlignIO

    # Biopython needs exactly Clustal's spacing, which editors and other aligners do not keep.
    rows = [(n, line.split()) for n, line in list(numbered_lines(text))[1:] if line.strip("*:. \t")]
    for number, words in rows:
        if len(words) < 2 or (len(words) > 2 and not words[2].isdecimal()) or len(words) > 3:
            raise InputError("expected a name and a stretch of sequence", line=number)
    if not rows:
        raise InputError("there are no sequences: the file is cut off")
    width = max(len(words[0]) for _, words in rows) + 1
    first = rows[0][1][0]
    body = "".join("\n" * (w[0] == first) + f"{w[0]:{width}}{w[1]}\n" for _, w in rows)
    try:
        records = AlignIO.read(io.StringIO(f"CLUSTAL\n\n{body}"), "clustal")
    except (ValueError, AssertionError, IndexError, StopIteration):
        cause = "the blocks differ in names or lengths: the file is cut off, or a name is repeated"
        raise InputError(cause, line=rows[-1][0]) from None
    lines = [number for number, _ in rows[: len(records)]]
    return Alignment.of_strings([r.id for r in records], [str(r.seq) for r in records], lines)


def parse_matrix(text: str) -> Alignment:
    """A row of 0 and 1 for each sequence, with optional `#> name` and `#positions:` lines."""
    lines = list(numbered_lines(text))
    if any(line.startswith("#>") for _, line in lines):
        alignment = _parse_labelled(text, "#>")
    else:
        rows = {number: "".join(line.split()) for number, line in lines if line[0] != "#"}
        names = [str(i) for i in range(1, len(rows) + 1)]
        alignment = Alignment.of_strings(names, list(rows.values()), list(rows), "digits")
    for number, line in lines:
        if line.lower().replace(" ", "").startswith("#positions:"):
            positions = parse_positions(line, alignment.length, number)
            alignment = replace(alignment, positions=positions)
    return alignment


def parse_positions(line: str, expected: int, number: int) -> np.ndarray:
    """The numbers after the colon of a `positions:` line."""
    try:
        positions = np.array(line.partition(":")[2].split(), float)
    except ValueError:
        raise InputError("a position is not a number", line=number) from None
    if len(positions) != expected:
        raise InputError(f"there are {len(positions)} positions for {expected} sites", line=number)
    if not (np.isfinite(positions).all() and (np.diff(positions, prepend=0) >= 0).all()):
        raise InputError("positions must not be negative or decrease", line=number)
    return positions


def _parse_labelled(text: str, mark: str) -> Alignment:
    names, lines = [], []
    pieces: list[list[str]] = []
    for number, line in numbered_lines(text):
        if line.startswith(mark):
            names.append(" ".join(line[len(mark) :].split()))
            lines.append(number)
            pieces.append([])
            if not names[-1]:
                raise InputError(f"the '{mark}' line has no name", line=number)
        elif line[0] not in ";#":
            if not pieces:
                raise InputError(f"a sequence comes before the first '{mark}' line", line=number)
            pieces[-1] += line.split()
    return Alignment.of_strings(names, ["".join(parts) for parts in pieces], lines)
