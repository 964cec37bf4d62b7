"""The characters of a NEXUS file (Maddison, Swofford and Maddison 1997), from all its blocks."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from parsiflow.core.data.alphabets import DNA
from parsiflow.core.data.cells import characters_of_sets
from parsiflow.core.data.characters import Characters
from parsiflow.core.data.samples import Samples
from parsiflow.core.errors import InputError, caution, counted
from parsiflow.core.names import match_names
from parsiflow.formats.characters.dnasp import with_dnasp_comments
from parsiflow.formats.characters.nexus_assumptions import nexus_assumptions
from parsiflow.formats.characters.nexus_matrix import read_matrix
from parsiflow.formats.characters.nexus_populations import with_nexus_populations
from parsiflow.formats.characters.nexus_sets import excluded_columns
from parsiflow.formats.nexus import parse_blocks


def parse_nexus_alignment(text: str) -> Characters:
    """Several matrices are joined side by side."""
    blocks = parse_blocks(text)
    data = [b for b in blocks if b.name in ("data", "characters") and b.find("matrix")]
    if not data:
        raise InputError("this NEXUS file holds no sequences (no DATA or CHARACTERS matrix)")
    parts = [read_matrix(block, blocks) for block in data]
    lengths = [sum(piece.length for piece in part) for part in parts]
    excluded = excluded_columns(blocks, data, lengths)
    pieces = [piece for part in parts for piece in part]
    characters = with_dnasp_comments(pieces[0] if len(pieces) == 1 else joined(pieces), text)
    characters = replace(characters, assumptions=nexus_assumptions(blocks, data, lengths))
    if excluded.all():
        raise InputError("EXSET or ELIMINATE excludes every character")
    if count := int(excluded.sum()):
        caution(f"{counted(count, 'character')} that EXSET or ELIMINATE excludes were left out.")
        length = characters.true_length and characters.true_length - count
        characters = replace(characters.take_columns(np.flatnonzero(~excluded)), true_length=length)
    return replace(characters, samples=with_nexus_populations(characters.samples, blocks))


def joined(parts: Sequence[Characters]) -> Characters:
    """A taxon that a part lacks is missing there."""
    row_of: dict[str, int] = {}
    rows = []
    for part in parts:
        known = match_names(part.names, row_of)
        rows.append([row_of.setdefault(known.get(n, n), len(row_of)) for n in part.names])
    samples, is_dna = Samples(list(row_of)), all(part.alphabet is DNA for part in parts)
    ends = np.cumsum([part.length for part in parts])
    shape = len(row_of), ends[-1]
    codes = np.full(shape, ord("?"), np.uint8) if is_dna else np.zeros(shape, np.int32)
    code_of: dict[frozenset[str], int] = {frozenset(): 0}
    for part, own, end in zip(parts, rows, ends, strict=True):
        codes[own, end - part.length : end] = part.codes if is_dna else _recoded(part, code_of)
    if is_dna:
        return Characters(samples, codes, DNA)
    labels = [str(column + 1) for column in range(codes.shape[1])]
    return characters_of_sets(samples, labels, codes, list(code_of))


def _recoded(part: Characters, code_of: dict[frozenset[str], int]) -> np.ndarray:
    """Its cells in the codes that all parts share, to which it adds its new sets of states."""
    cells, states = part.alphabet.cells, part.alphabet.states
    shared = np.zeros(len(cells), np.int32)
    for code in np.unique(part.codes).tolist():
        meaning = frozenset(states[state] for state in cells[code] or ())
        shared[code] = code_of.setdefault(meaning, len(code_of))
    return shared[part.codes]
