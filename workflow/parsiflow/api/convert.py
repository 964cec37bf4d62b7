"""Between the ecosystem's objects and our own."""

import math
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import TypeAlias

import ete3
import pandas
import tskit
from Bio.Align import MultipleSeqAlignment
from Bio.Seq import Seq
from Bio.SeqRecord import SeqRecord

from parsiflow.core.alignment import Alignment
from parsiflow.core.table import Table
from parsiflow.core.tree import Tree
from parsiflow.core.variants import variants_alignment
from parsiflow.formats.read import read_alignment, read_tree
from parsiflow.formats.treeseq import tree_sequence_haplotypes

File: TypeAlias = str | PathLike[str]
Sequences: TypeAlias = MultipleSeqAlignment | tskit.TreeSequence | File
AnyTree: TypeAlias = ete3.TreeNode | File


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


def to_tree(tree: AnyTree) -> Tree:
    """ete3 gives 1.0 for an absent support, so a tree with no other value has none."""
    if not isinstance(tree, ete3.TreeNode):
        return read_tree(Path(tree))
    nodes = list(tree.traverse("preorder"))
    number = {id(node): i for i, node in enumerate(nodes)}
    has_supports = any(node.support != 1 for node in nodes[1:])
    parent = [number.get(id(node.up), -1) for node in nodes]
    names = [f"{n.support:g}" if n.children and has_supports else str(n.name) for n in nodes]
    converted = Tree(parent, names, [node.dist for node in nodes])
    converted.require_named_tips()
    return converted.without_single_children()


def from_tree(tree: Tree, features: Mapping[int, Mapping[str, object]] | None = None) -> ete3.Tree:
    nodes = [ete3.Tree(name=tree.names[0], dist=0)]
    for parent, name, length in zip(tree.parent[1:], tree.names[1:], tree.lengths[1:], strict=True):
        known = None if math.isnan(length) else length
        nodes.append(nodes[parent].add_child(name=name, dist=known))
    for node, values in (features or {}).items():
        nodes[node].add_features(**values)
    return nodes[0]


def from_table(table: Table) -> pandas.DataFrame:
    rows = [[math.nan if value is None else value for value in row] for row in table.rows]
    frame = pandas.DataFrame(rows, columns=list(table.columns), dtype=object)
    # Counts of scenarios can overflow every number type, so they stay Python integers.
    for name in frame.columns.difference(["scenarios"]):
        frame[name] = frame[name].infer_objects()
    return frame
