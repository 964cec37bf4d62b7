"""Batches of gene trees: a folder, a sheet that lists files, or OrthoFinder's one-file list."""

import re
from pathlib import Path
from typing import NamedTuple

from parsiflow.core.errors import InputError, blame
from parsiflow.core.names import require_unique
from parsiflow.core.tree import Tree
from parsiflow.formats.detect import detect_format
from parsiflow.formats.tables import read_sheet
from parsiflow.formats.text import numbered_lines, peek_text, read_text
from parsiflow.formats.trees.files import read_tree
from parsiflow.formats.trees.newick import parse_newick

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
            cause = getattr(error, "cause", "expected one tree")
            raise InputError(cause, self.path, self.line) from None
        return tree.without_single_children()


def list_families(path: Path) -> list[FamilySource] | None:
    """The families of a batch; None if the path is one family's tree."""
    form = "folder" if path.is_dir() else detect_format(path)
    with blame(path):
        if form == "folder":
            families = _in_folder(path)
        elif form == "table" and _NAMED_TREE.match(peek_text(path)):
            lines = ((n, *line.partition(":")) for n, line in numbered_lines(read_text(path)))
            families = [FamilySource(name, path, n, text) for n, name, _, text in lines]
        elif form in ("table", "xlsx"):
            families = _in_sheet(path)
        else:
            return None
        if not families:
            raise InputError("there are no gene trees")
        require_unique((family.name for family in families), "family names")
    return families


def _in_folder(folder: Path) -> list[FamilySource]:
    files = sorted(file for file in folder.iterdir() if file.is_file() and file.name[0] != ".")
    names = [re.sub(r"(_tree)?(\.\w+)?(\.gz)?$", "", file.name) for file in files]
    if len(set(names)) < len(names):
        names = [file.name for file in files]
    return list(map(FamilySource, names, files))


def _in_sheet(path: Path) -> list[FamilySource]:
    sheet = read_sheet(path)
    try:
        name, file = sheet.index("family", "name"), sheet.index("tree", "gene_tree", "file")
    except InputError as error:
        cause = "this is neither a tree nor a sheet with the columns family and tree"
        raise InputError(cause, line=error.line) from None
    return [FamilySource(row[name], path.parent / row[file]) for row in sheet.rows]
