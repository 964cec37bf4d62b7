"""Batches of gene trees: a folder, a sheet that lists files, or OrthoFinder's one-file list."""

import re
from pathlib import Path
from typing import NamedTuple

from parsiflow.core.errors import InputError, blame
from parsiflow.core.names import require_unique
from parsiflow.core.tree import Tree
from parsiflow.formats.detect import detect_format
from parsiflow.formats.newick import parse_newick
from parsiflow.formats.read import read_tree
from parsiflow.formats.tables import read_sheet
from parsiflow.formats.text import numbered_lines, peek_text, read_text

_NAMED_TREE = re.compile(r"([^\s:(\[]+):\s*(?=\()")


class FamilySource(NamedTuple):
    """A family's name and file; also its line and text, if it shares the file with others."""

    name: str
    path: Path
    line: int = 0
    text: str = ""

    def read(self) -> Tree:
        if not self.line:
            return read_tree(self.path)
        try:
            (tree,) = parse_newick(self.text)
            tree.require_named_tips()
        except ValueError as error:
            raise InputError(
                getattr(error, "cause", "expected one tree"), self.path, self.line
            ) from None
        return tree.without_single_children()


def list_families(path: Path) -> list[FamilySource] | None:
    """The families of a batch; None if the path is one family's tree."""
    if path.is_dir():
        files = sorted(file for file in path.iterdir() if file.is_file() and file.name[0] != ".")
        names = [re.sub(r"(_tree)?(\.\w+)?(\.gz)?$", "", file.name) for file in files]
        names = names if len(set(names)) == len(names) else [file.name for file in files]
        families = [FamilySource(name, file) for name, file in zip(names, files, strict=True)]
    elif detect_format(path) not in ("table", "xlsx"):
        return None
    elif detect_format(path) == "table" and _NAMED_TREE.match(peek_text(path)):
        lines = ((number, *line.partition(":")) for number, line in numbered_lines(read_text(path)))
        families = [FamilySource(name, path, number, text) for number, name, _, text in lines]
    else:
        sheet = read_sheet(path)
        with blame(path):
            try:
                name, file = sheet.index("family", "name"), sheet.index("tree", "gene_tree", "file")
            except InputError as error:
                raise InputError(
                    "this is neither a tree nor a sheet with the columns family and tree",
                    line=error.line,
                ) from None
        families = [FamilySource(row[name], path.parent / row[file]) for row in sheet.rows]
    with blame(path):
        if not families:
            raise InputError("there are no gene trees")
        require_unique((family.name for family in families), "family names")
    return families
