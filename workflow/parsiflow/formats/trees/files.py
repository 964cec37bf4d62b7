"""Reading a file of trees, whatever its format."""

from pathlib import Path

from parsiflow.core.errors import InputError, blame, caution
from parsiflow.core.tree import Tree
from parsiflow.formats.detect import require_format
from parsiflow.formats.text import read_text
from parsiflow.formats.trees.newick import parse_newick
from parsiflow.formats.trees.nexus import parse_nexus_trees

TREE_FORMATS = ("Newick", "NEXUS", "PhyloXML", "NeXML")


def read_trees(path: Path) -> list[Tree]:
    """Every tree in the file, without single-child nodes."""
    form = require_format(path, TREE_FORMATS, "a tree")
    with blame(path):
        text = read_text(path)
        if form == "Newick":
            trees = list(parse_newick(text))
        elif form == "NEXUS":
            trees = parse_nexus_trees(text)
        else:
            from parsiflow.formats.trees.xml import parse_nexml, parse_phyloxml

            trees = parse_phyloxml(text) if form == "PhyloXML" else parse_nexml(text)
        if not trees:
            raise InputError("the file holds no tree")
        for tree in trees:
            tree.require_named_tips()
        return [tree.without_single_children() for tree in trees]


def read_tree(path: Path) -> Tree:
    trees = read_trees(path)
    if len(trees) > 1:
        caution(f"{path.name} holds {len(trees)} trees; only the first was used.")
    return trees[0]
