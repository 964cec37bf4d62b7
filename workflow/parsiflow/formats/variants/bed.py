"""BED files, as intervals by contig."""

import re
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from parsiflow.core.data.regions import contig_key, merged_intervals
from parsiflow.core.errors import InputError, blame, listing
from parsiflow.formats.text import stream_lines

# R writes 100000 as 1e+05.
_WHOLE = re.compile(r"\d{1,15}(\.0{1,2})?|\d(\.\d+)?[eE]\+?(0?\d|1[0-4])", re.ASCII)
_NUMERIC = re.compile(r"\d[\d .,eE+]*")
_NO_DATA = re.compile(r"[\s,;]*$|#|(track|browser)\b|\w+\W+(chrom_?)?start\b", re.IGNORECASE)


def read_bed(path: Path) -> dict[str, np.ndarray]:
    """By `contig_key`, sorted and disjoint rows of (start, end), counted from 0 without the end."""
    found: defaultdict[str, list[tuple[float, float]]] = defaultdict(list)
    with blame(path):
        for contig, start, end, _ in bed_intervals(path):
            found[contig_key(contig)].append((start, end))
    return {contig: merged_intervals(rows) for contig, rows in found.items()}


def bed_intervals(path: Path) -> Iterator[tuple[str, float, float, str]]:
    """Each line's contig, start, end and name, which is '' if it has none."""
    for number, line in stream_lines(path):
        line = line.replace('"', "")
        if _NO_DATA.match(line):
            continue
        contig, *ends = (words := _words(line))[:3]
        if len(ends) < 2 or not all(map(_WHOLE.fullmatch, ends)):
            cause = "expected a contig, a start and an end, in plain whole numbers"
            raise InputError(f"{cause}; found {listing(words[:3])}", line=number)
        start, end = map(float, ends)
        if start >= end:
            cause = "the interval is empty; BED counts from 0, and leaves out the end"
            raise InputError(cause, line=number)
        yield contig, start, end, "" if words[3:4] in ([], ["."]) else words[3]


def _words(line: str) -> list[str]:
    """Spaces part the columns only if nothing else does: they may stand in a name or a number."""
    for separator in "\t;,":
        words = [word.strip() for word in line.split(separator)]
        if len(words) > 2 and all(map(_NUMERIC.fullmatch, words[1:3])):
            return words
    return line.split()
