"""Sequences, frequencies and populations in NEXUS files."""

import re
from dataclasses import replace

from parsiflow.core.alignment import AMBIGUOUS, Alignment, Alphabet
from parsiflow.core.errors import InputError, listing
from parsiflow.core.names import match_names
from parsiflow.formats.dnasp import with_dnasp_comments
from parsiflow.formats.nexus import Block, Command, parse_blocks, taxon_labels
from parsiflow.formats.trees.newick import unquote

_ALPHABETS: dict[str, Alphabet] = {
    "dna": "dna",
    "rna": "dna",
    "nucleotide": "dna",
    "protein": "protein",
}
_SPECIAL_SYMBOLS = {"missing": "?", "gap": "-", "matchchar": "."}
_STATE_SET = re.compile(r"[{(]([^{}()]*)[})]")
_CODE_OF = {frozenset(states): code for code, states in AMBIGUOUS["dna"].items()}


def parse_nexus_alignment(text: str) -> Alignment:
    blocks = parse_blocks(text)
    data = [(b, m) for b in blocks if b.name in ("data", "characters") and (m := b.find("matrix"))]
    if not data:
        raise InputError("this NEXUS file holds no sequences (no DATA or CHARACTERS matrix)")
    if len(data) > 1:
        raise data[1][1].refuse("a second character matrix; put each in a file of its own")
    alignment = with_dnasp_comments(_read_matrix(*data[0], blocks), text)
    for block in blocks:
        if block.name == "traits" and (matrix := block.find("matrix")):
            return replace(alignment, frequencies=_read_traits(block, matrix, alignment))
    if not alignment.frequencies and (sets := _taxon_sets(blocks, alignment)):
        return replace(alignment, frequencies=sets)
    return alignment


def _read_matrix(block: Block, matrix: Command, blocks: list[Block]) -> Alignment:
    form = block.settings("format")
    sizes: dict[str, str] = {}
    for declaring in [*(other for other in blocks if other.name == "taxa"), block]:
        sizes |= declaring.settings("dimensions")
    if not sizes.get("nchar", "").isdecimal():
        raise matrix.refuse("DIMENSIONS does not give NCHAR")
    if _is_on(form, "transpose") or _is_on(form, "nolabels") or not _is_on(form, "labels", "yes"):
        raise matrix.refuse("transposed and unlabelled matrices are not read")
    length = int(sizes["nchar"])
    names, lines, sequences = _matrix_rows(matrix, length, _is_on(form, "interleave"))
    for name, line, sequence in zip(names, lines, sequences, strict=True):
        if len(sequence) != length:
            cause = "the sequences are not aligned, or FORMAT lacks INTERLEAVE"
            raise InputError(f"'{name}' lacks the {length} sites of NCHAR: {cause}", line=line)
    expected = sizes.get("ntax", str(len(taxon_labels(blocks) or names)))
    if expected.lstrip("0") != str(len(names)):
        raise matrix.refuse(f"NTAX is {expected}, but the matrix has {len(names)} sequences")
    usual: dict[int, str] = {}
    for key, symbol in _SPECIAL_SYMBOLS.items():
        if len(declared := form.get(key, "")) == 1:
            usual |= dict.fromkeys(map(ord, declared.lower() + declared.upper()), symbol)
    alphabet = _ALPHABETS.get(form.get("datatype", "").lower())
    return Alignment.of_strings(names, [s.translate(usual) for s in sequences], lines, alphabet)


def _matrix_rows(
    matrix: Command, length: int, interleaved: bool
) -> tuple[list[str], list[int], list[str]]:
    """The names, the line on which each first stands, and the sequences."""
    names: list[str] = []
    lines: list[int] = []
    pieces: list[list[str]] = []
    row_of: dict[str, int] = {}
    filled = length
    for number, words in matrix.rows():
        if interleaved or filled >= length:
            name, words, filled = unquote(words[0]), words[1:], 0
            if not (interleaved and name in row_of):
                row_of[name] = len(names)
                names.append(name)
                lines.append(number)
                pieces.append([])
        piece = _STATE_SET.sub(_ambiguity_code, "".join(words))
        pieces[row_of[name]].append(piece)
        filled += len(piece)
    return names, lines, ["".join(parts) for parts in pieces]


def _is_on(form: dict[str, str], key: str, default: str = "no") -> bool:
    return form.get(key, default).lower() not in ("no", "false")


def _ambiguity_code(match: re.Match[str]) -> str:
    states = frozenset(match.group(1).upper()) - {","}
    return next(iter(states)) if len(states) == 1 else _CODE_OF.get(states, "?")


def _read_traits(block: Block, matrix: Command, alignment: Alignment) -> dict[str, dict[str, int]]:
    labels = block.find("traitlabels")
    if not labels:
        raise matrix.refuse("the TRAITS block has no TRAITLABELS")
    form = block.settings("format")
    labelled, missing = _is_on(form, "labels", "yes"), form.get("missing", "?")
    found = {}
    for row, (number, words) in enumerate(matrix.rows()):
        if not labelled:
            words = [alignment.names[min(row, len(alignment.names) - 1)], *words]
        counts = ["0" if word == missing else word for word in words[1:] if word != ","]
        if len(counts) != len(labels.words) or not all(count.isdecimal() for count in counts):
            raise InputError(f"a TRAITS row needs {len(labels.words)} whole numbers", line=number)
        if unquote(words[0]) in found:
            raise InputError(f"TRAITS lists {words[0]} twice", line=number)
        pairs = zip(labels.words, map(int, counts), strict=True)
        found[unquote(words[0])] = {label: count for label, count in pairs if count}
    matches = match_names(found, alignment.names)
    if unknown := [name for name in found if name not in matches]:
        raise matrix.refuse(f"TRAITS names sequences that are not in the data: {listing(unknown)}")
    return {matches[name]: counts for name, counts in found.items() if counts}


def _taxon_sets(blocks: list[Block], alignment: Alignment) -> dict[str, dict[str, int]]:
    """TAXSETs as populations, if they are plain lists that share no sequence."""
    labels = taxon_labels(blocks) or alignment.names
    found: dict[str, dict[str, int]] = {}
    commands = [command for block in blocks if block.name == "sets" for command in block.commands]
    for command in (command for command in commands if command.name == "taxset"):
        for word in command.words[2:]:
            span = re.fullmatch(r"(\d+)(?:-(\d+))?", word)
            members = labels[int(span[1]) - 1 : int(span[2] or span[1])] if span else [word]
            if any(name in found or name not in alignment.names for name in members):
                return {}
            found |= {name: {command.words[0]: 1} for name in members}
    return found
