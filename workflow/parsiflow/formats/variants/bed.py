"""BED files, as intervals by contig."""

import re
from collections import defaultdict
from pathlib import Path

import numpy as np

from parsiflow.core.errors import InputError, blame
from parsiflow.core.regions import contig_key, merged_intervals
from parsiflow.formats.text import stream_lines

_INTERVAL = re.compile(r'"?([^\s,;"]+)"?[\s,;]+(\d{1,15})[\s,;]+(\d{1,15})(?:[\s,;]|$)', re.ASCII)
_NO_DATA = re.compile(r"#|(track|browser)\b|\S+\W+(chrom_?)?start\b", re.IGNORECASE)


def read_bed(path: Path) -> dict[str, np.ndarray]:
    """By `contig_key`, sorted and disjoint rows of (start, end), counted from 0 without the end."""
    found: defaultdict[str, list[tuple[int, int]]] = defaultdict(list)
    with blame(path):
        for number, line in stream_lines(path):
            if (match := _INTERVAL.match(line)) and line[0] != "#":
                start, end = int(match[2]), int(match[3])
                if start >= end:
                    cause = "the interval is empty; BED counts from 0, and leaves out the end"
                    raise InputError(cause, line=number)
                found[contig_key(match[1])].append((start, end))
            elif not _NO_DATA.match(line):
                raise InputError("expected a contig, a start and an end", line=number)
    return {contig: merged_intervals(rows) for contig, rows in found.items()}
