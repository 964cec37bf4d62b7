"""Characters from cells of text, as a table or a data frame holds them."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from itertools import chain

import numpy as np

from parsiflow.core.data.alphabets import BASES_OF, MAX_STATES, Alphabet, Cell
from parsiflow.core.data.characters import Characters
from parsiflow.core.data.samples import Samples
from parsiflow.core.errors import InputError, caution, listing
from parsiflow.core.names import require_unique

_MISSING = {"", "?", "-", ".", "NA", "N/A", "NAN", "#N/A", "#DIV/0!", "#VALUE!", "#REF!"}
_VAGUE = {"unknown", "missing", "null", "not applicable", "not collected", "not provided"}
_BASES_OF = {base: base for base in "ACGT"} | BASES_OF | {"U": "T", "N": "ACGT"}
_SEQUENCE = re.compile(r"(?=.*[ACGT])[ACGTURYKMSWBDHVN?-]{12,}", re.IGNORECASE)
_FEWEST_DOSAGES = 20  # columns; fewer are more likely traits
_DATE = re.compile(r"\d+/\d+/\d\d+|\d{4}/\d\d?/\d\d?")


def characters_of_cells(
    names: Sequence[str], labels: Sequence[str], cells: Sequence[Sequence[str]], iupac: str = "auto"
) -> Characters:
    """From a row of text for each sample. A/G, A|G and {A,G} are ambiguous."""
    require_unique(names, "sample names")
    texts = sorted(set(chain.from_iterable(cells)))
    number = {text: i for i, text in enumerate(texts)}
    codes = np.fromiter(
        map(number.__getitem__, chain.from_iterable(cells)), np.min_scalar_type(len(texts))
    ).reshape(len(names), len(labels))
    meanings = _meanings(texts, iupac)
    if "NA" in number:
        _caution_of_na(codes, number["NA"], meanings, labels)
    if vague := [text for text in texts if text.lower() in _VAGUE]:
        caution(f"These count as states: {listing(vague)}. Write ? where a cell is missing.")
    _caution_of_sequences(codes, texts, labels)
    if set().union(*meanings) == set("012"):
        caution_of_dosages([codes == number.get(text, -1) for text in "012"])
    return characters_of_sets(Samples(list(names)), labels, codes, meanings)


def characters_of_sets(
    samples: Samples, labels: Sequence[str], codes: np.ndarray, meanings: Sequence[Collection[str]]
) -> Characters:
    """`codes` index `meanings`. The columns share their states, if there are few enough."""
    shared = sorted(set(chain.from_iterable(meanings)))
    if len(shared) <= MAX_STATES:
        cells = [frozenset(map(shared.index, states)) for states in meanings]
        return Characters(samples, codes, Alphabet("states", shared, cells), labels=labels)
    code_of: dict[Cell, int] = {}
    own_states, recoded = [], np.empty(codes.shape, np.int32)
    for column in range(codes.shape[1]):
        used, places = np.unique(codes[:, column], return_inverse=True)
        own_states.append(sorted({state for code in used for state in meanings[code]}))
        rank = {state: i for i, state in enumerate(own_states[-1])}
        cells = [frozenset(map(rank.__getitem__, meanings[code])) for code in used]
        recoded[:, column] = np.array([code_of.setdefault(c, len(code_of)) for c in cells])[places]
    alphabet = Alphabet("states", (), list(code_of))
    return Characters(samples, recoded, alphabet, labels=labels, own_states=own_states)


def caution_of_dosages(has_value: Sequence[np.ndarray]) -> None:
    """Given where a matrix of only 0, 1 and 2 has each. Haplotypes seldom show three alleles."""
    has_all = np.all([cells.any(axis=0) for cells in has_value], axis=0)
    if len(has_all) >= _FEWEST_DOSAGES and has_all.mean() > 0.1:
        caution(
            "The values 0, 1 and 2 were read as three states. If they count an allele's copies in "
            "diploids, the results are wrong: give phased haplotypes."
        )


def _caution_of_na(
    codes: np.ndarray, na: int, meanings: Sequence[set[str]], labels: Sequence[str]
) -> None:
    """Among words, NA may be North America or Namibia."""
    is_word = np.array([any(len(s) > 1 and s[0].isalpha() for s in m) for m in meanings])
    if len(found := np.flatnonzero((codes == na).any(axis=0) & is_word[codes].any(axis=0))):
        caution(
            f"NA was taken as missing in {listing(labels[column] for column in found.tolist())}. "
            "If it is a state, spell it another way."
        )


def _caution_of_sequences(codes: np.ndarray, texts: Sequence[str], labels: Sequence[str]) -> None:
    is_sequence = np.array([bool(_SEQUENCE.fullmatch(text)) for text in texts], bool)
    if is_sequence.any():
        columns = np.flatnonzero(is_sequence[codes].any(axis=0)).tolist()
        caution(
            f"Each sequence in the column {listing(labels[column] for column in columns)} counts "
            "as one state. To compare their sites, give them as an alignment."
        )


def _meanings(texts: Sequence[str], iupac: str) -> list[set[str]]:
    """The states that each text allows; none if it is missing."""
    known = set(texts)
    written = [_alternatives(text, known) for text in texts]
    states = sorted(set(chain.from_iterable(written)))
    spellings = Counter(state.upper() for state in states)
    if not _are_nucleotides(set(spellings), iupac):
        # A and a may well be two alleles, so they are not merged.
        if alike := [state for state in states if spellings[state.upper()] > 1]:
            caution(
                f"These differ only in letter case, and count as distinct states: {listing(alike)}."
            )
        return written
    spelt = [set().union(*(_BASES_OF[part.upper()] for part in parts)) for parts in written]
    return [bases if len(bases) < 4 else set() for bases in spelt]


def _alternatives(text: str, known: set[str]) -> set[str]:
    """A slash parts states, but not a date or a phrase such as 'lakes/rivers of Wales'."""
    if text.upper() in _MISSING:
        return set()
    if re.fullmatch(r"\{.*\}|\(\w(?:[ ,]?\w)*\)", text):
        parts = _parts(text[1:-1], ",/|")
        is_run = len(parts) == 1 and parts[0] not in known and re.fullmatch(r"[\dA-Z ]+", parts[0])
        return set(parts[0].replace(" ", "") if is_run else parts) - {""}
    parts = _parts(text, "&" if re.fullmatch(r"\d(&\d)+", text) else "/|")
    is_phrase = any(" " in part and part not in known for part in parts)
    return {text} if is_phrase or _DATE.fullmatch(text) else set(parts) - {""}


def _parts(text: str, marks: str) -> list[str]:
    return [part.strip() for part in re.split(f"[{marks}]", text)]


def _are_nucleotides(letters: set[str], iupac: str) -> bool:
    foreign = sorted(letters - _BASES_OF.keys())
    if iupac == "yes" and foreign:
        raise InputError(f"these states are not IUPAC nucleotide codes: {listing(foreign)}")
    if iupac != "auto" or foreign:
        return iupac == "yes"
    bases = letters & set("ACGTU")
    codes = sorted(letters - bases)
    # B beside A and C is more likely a third state than 'C, G or T'.
    if len(bases) < 2 or any(len(bases & set(_BASES_OF[code])) < 2 for code in codes):
        return False
    if codes:
        advice = "set iupac to no if they are states"
        caution(f"{listing(codes)} were read as IUPAC ambiguity codes; {advice}.")
    return True
