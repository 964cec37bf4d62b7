"""Batches of gene families: a folder, a sheet that lists files, or one file of many families."""

import os
import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from parsiflow.core.data.tree import Tree
from parsiflow.core.errors import InputError, blame, collect_cautions, listing
from parsiflow.core.names import require_unique
from parsiflow.formats.columns import named_rows
from parsiflow.formats.detect import detect_format
from parsiflow.formats.families.folders import (
    family_files,
    family_name,
    holds_trees,
    is_list_of_named_trees,
)
from parsiflow.formats.families.sequences import holds_sequences, read_sequences
from parsiflow.formats.tables import Sheet, first_wide_row, headed_sheet, plain_heading, read_rows
from parsiflow.formats.text import numbered_lines, read_text
from parsiflow.formats.trees.files import TREE_FORMATS, parse_trees, read_tree
from parsiflow.formats.trees.labels import ready_for_use
from parsiflow.formats.trees.newick import COMMENT, parse_newick

MADE_COLUMNS = ["family", "file", "made_from", "error", "notes"]  # of the sheets that steps write
_FILE_HEADINGS = ("tree", "gene_tree", "file", "sequences", "alignment", "fasta")
_TREE_START = re.compile(rf"(?:{COMMENT}\s*)*\(")


class FamilySource(NamedTuple):
    """A family's name and file. If it shares the file: its line and text, or else its tree.

    If a step made the file: the user's file that it was `made_from`, or the `error` it met.
    """

    name: str
    path: Path
    line: int = 0
    text: str = ""
    tree: Tree | None = None
    made_from: str = ""
    error: str = ""

    @property
    def origin(self) -> str:
        return self.made_from or str(self.path)

    def sequences(self) -> dict[str, str]:
        self._require_made()
        return read_sequences(self.path)

    def read(self) -> Tree:
        self._require_made()
        if self.tree:
            with blame(self.path):
                return ready_for_use(self.tree)
        if not self.line:
            return read_tree(self.path)
        try:
            (tree,) = parse_newick(self.text)
            return ready_for_use(tree)
        except ValueError as error:
            cause = getattr(error, "cause", "expected one tree")
            raise InputError(cause, self.path, self.line) from None

    def _require_made(self) -> None:
        if self.error:
            raise InputError(self.error.removeprefix(self.origin).lstrip(",: "), self.origin)


def list_families(path: Path) -> list[FamilySource] | None:
    """The families of a batch; None if the path is one family."""
    with blame(path):
        if path.is_dir():
            families = _in_folder(path)
        elif detect_format(path) in ("table", "xlsx") and not is_list_of_named_trees(path):
            families = _in_sheet(path)
        elif not (families := _in_file(path, "tree")):
            return None
        if not families:
            raise InputError("there are no gene trees or sequences")
        require_unique((family.name for family in families), "family names")
    return families


def are_sequences(families: Sequence[FamilySource]) -> bool:
    """A batch holds trees or sequences, as the first of its files that is either."""
    for family in families:
        if family.line or family.tree or holds_trees(family.path):
            return False
        if holds_sequences(family.path):
            return True
    return False


def lists_sequences(path: Path) -> bool:
    """Whether this is a batch of sequences. No tree is parsed, since every plan asks."""
    if path.is_dir():
        return are_sequences([FamilySource(*entry) for entry in family_files(path).items()])
    is_sheet = detect_format(path) in ("table", "xlsx") and not is_list_of_named_trees(path)
    return is_sheet and are_sequences(_in_sheet(path))


def genes_of(families: Iterable[FamilySource]) -> Iterator[Sequence[str]]:
    """Of each family that can be read."""
    for family in families:
        try:
            with collect_cautions():
                genes = family.read().tip_names
        except InputError:
            continue
        yield genes


def _in_folder(folder: Path) -> list[FamilySource]:
    families = []
    for name, file in family_files(folder).items():
        try:
            with collect_cautions():
                several = _in_file(file, name)
        except InputError:  # reported when the family's turn comes
            several = []
        families += several or [FamilySource(name, file)]
    return families


def _in_file(path: Path, prefix: str) -> list[FamilySource]:
    """Nothing, if the file is one family: one tree, or several trees of the same genes."""
    form = detect_format(path)
    if form == "table" and is_list_of_named_trees(path):
        named = ((n, *line.partition(":")) for n, line in numbered_lines(read_text(path)))
        return [FamilySource(name, path, n, text) for n, name, _, text in named]
    if form not in TREE_FORMATS:
        return []
    text = read_text(path)
    if form == "Newick" and text.count(";") < 2:
        return []
    if form == "Newick" and (lines := _one_tree_a_line(text)):
        families = [FamilySource("", path, number, line) for number, line in lines]
    else:
        families = [FamilySource(tree.title, path, tree=tree) for tree in parse_trees(text, form)]
    if _have_the_same_genes(families):
        return []
    titles = {family.name for family in families}
    if "" not in titles and len(titles) == len(families):
        return families
    digits = len(str(len(families)))
    return [f._replace(name=f"{prefix}_{i:0{digits}}") for i, f in enumerate(families, 1)]


def _one_tree_a_line(text: str) -> list[tuple[int, str]]:
    """The lines, if they can be read one by one, so that a damaged one spoils no other."""
    lines = [(n, line) for n, line in numbered_lines(text) if not re.fullmatch(COMMENT, line)]
    are_trees = all(_TREE_START.match(line) and line.count(";") <= 1 for _, line in lines)
    return lines if are_trees and 2 * sum(line[-1] == ";" for _, line in lines) > len(lines) else []


def _have_the_same_genes(families: Sequence[FamilySource]) -> bool:
    gene_sets = map(frozenset, genes_of(families))
    first = next(gene_sets, None)
    return all(genes == first for genes in gene_sets)


def _in_sheet(path: Path) -> list[FamilySource]:
    """A missing file is known by its suffix, lest its row be taken for a header."""
    rows = read_rows(path)
    if rows[0][1] == MADE_COLUMNS:
        return list(_as_a_step_listed(headed_sheet(rows), path.parent))
    cells = {cell for _, row in rows for cell in row}
    present = {cell for cell in cells if os.path.isfile(path.parent / cell)}  # noqa: PTH113
    endings = {Path(cell).suffix for cell in present} - {""}
    files = sorted(present | {cell for cell in cells if Path(cell).suffix in endings})
    headings = list(map(plain_heading, rows[first_wide_row(rows)][1]))
    chosen = next((heading for heading in _FILE_HEADINGS if heading in headings), None)
    if not files:
        cause = "this is neither a tree nor a sheet of families whose files exist"
        raise InputError(cause, line=rows[0][0])
    sheet = named_rows(rows, files, chosen, "the heading 'tree'")
    if "" in sheet.names:
        raise InputError("this row names no file", line=sheet.lines[sheet.names.index("")])
    names = [family_name(Path(file)) for file in sheet.names]
    if sheet.others:
        column = sheet.find("family", "name")
        stated = sheet.column(sheet.others[0] if column is None else column)
        names = [own or name for own, name in zip(stated, names, strict=True)]
    return [FamilySource(n, path.parent / file) for n, file in zip(names, sheet.names, strict=True)]


def _as_a_step_listed(sheet: Sheet, folder: Path) -> Iterator[FamilySource]:
    for line, row in zip(sheet.lines, sheet.rows, strict=True):
        if len(row) != len(MADE_COLUMNS) or not (row[1] or row[3]):
            raise InputError(f"expected the columns {listing(MADE_COLUMNS)}", line=line)
        name, file, made_from, error, _ = row
        yield FamilySource(name, folder / file, made_from=made_from, error=error)
