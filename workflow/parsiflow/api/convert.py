"""Between the ecosystem's objects and our own."""

import math
from os import PathLike
from pathlib import Path
from typing import TypeAlias

import pandas
import tskit
from Bio.Align import MultipleSeqAlignment
from Bio.Seq import Seq
from Bio.SeqRecord import SeqRecord

from parsiflow.core.alignment import Alignment
from parsiflow.core.table import Table
from parsiflow.core.variants import variants_alignment
from parsiflow.formats.read import read_alignment
from parsiflow.formats.treeseq import tree_sequence_haplotypes

File: TypeAlias = str | PathLike[str]
Sequences: TypeAlias = MultipleSeqAlignment | tskit.TreeSequence | File


def to_alignment(data: Sequences) -> Alignment:
    if isinstance(data, MultipleSeqAlignment):
        names = [record.id for record in data]
        return Alignment.of_strings(names, [str(record.seq) for record in data])
    if isinstance(data, tskit.TreeSequence):
        return variants_alignment(tree_sequence_haplotypes(data))
    return read_alignment(Path(data))


def from_alignment(alignment: Alignment) -> MultipleSeqAlignment:
    return MultipleSeqAlignment(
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
