"""Trees in NEXUS files."""

from collections.abc import Sequence

from parsiflow.core.errors import InputError
from parsiflow.core.tree import Tree
from parsiflow.formats.nexus import WORD, parse_blocks, taxa_block, taxon_labels
from parsiflow.formats.trees.newick import format_newick, parse_newick


def parse_nexus_trees(text: str) -> list[Tree]:
    blocks = parse_blocks(text)
    labels = taxon_labels(blocks)
    numbered = {str(i): label for i, label in enumerate(labels, 1)} | {x: x for x in labels}
    trees = []
    for block in (block for block in blocks if block.name == "trees"):
        translation = numbered
        for command in block.commands:
            if command.name == "translate":
                if len(command.words) % 2:
                    raise command.refuse("TRANSLATE needs a key and one name in each entry")
                translation = dict(zip(command.words[::2], command.words[1::2], strict=True))
            elif command.name.startswith(("tree", "utree")):
                words = WORD.finditer(text, command.start, command.end)
                start = next((word.end() for word in words if word.group() == "="), None)
                if start is None:
                    raise command.refuse("TREE lacks its '='")
                for tree in parse_newick(text, start, command.end + 1):
                    trees.append(tree.renamed(translation))
    if not trees:
        raise InputError("this NEXUS file holds no tree")
    return trees


def format_nexus_trees(trees: Sequence[Tree], rooted: bool) -> str:
    mark = "[&R]" if rooted else "[&U]"
    lines = "".join(f"  TREE tree{i} = {mark} {format_newick(t)}\n" for i, t in enumerate(trees, 1))
    return f"#NEXUS\n{taxa_block(sorted(trees[0].tip_names))}BEGIN TREES;\n{lines}END;\n"
