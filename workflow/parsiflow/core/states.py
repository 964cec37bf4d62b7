"""The states of samples at loci, as scenario enumeration takes them."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np

from parsiflow.core.alignment import AMBIGUOUS, STATES, UNKNOWN, Alignment, mask_table
from parsiflow.core.errors import InputError, caution, listing
from parsiflow.core.names import require_unique

MAX_STATES = 30  # at one locus
_MISSING = {"", "?", "-", ".", "NA", "N/A", "#N/A", "NAN"}
_BASES_OF = {base: base for base in STATES["dna"]} | AMBIGUOUS["dna"] | {"U": "T", "N": "ACGT"}


@dataclass(frozen=True, eq=False)
class StateMatrix:
    """Bit s of `masks[locus, sample]` allows the state `symbols[locus][s]`; 0 is missing."""

    samples: Sequence[str]
    loci: Sequence[str]
    masks: np.ndarray
    symbols: Sequence[Sequence[str]]
    is_sequence: bool = False

    @classmethod
    def of_alignment(cls, alignment: Alignment) -> "StateMatrix":
        table = mask_table(alignment.alphabet).astype(np.int32)
        table[list(UNKNOWN[alignment.alphabet].encode())] = 0
        loci = [f"{position:.12g}" for position in alignment.site_positions().tolist()]
        masks = table[np.ascontiguousarray(alignment.characters.T)]
        return cls(alignment.names, loci, masks, [list(alignment.states)] * len(loci), True)

    @classmethod
    def of_cells(
        cls, samples: Sequence[str], loci: Sequence[str], cells: Sequence[Sequence[str]], iupac: str
    ) -> "StateMatrix":
        """From a row of text for each sample. A/G, A|G and {A,G} are ambiguous."""
        require_unique(samples, "sample names")
        texts = sorted(set(chain.from_iterable(cells)))
        meanings = _meanings(texts, iupac)
        number = {text: i for i, text in enumerate(texts)}
        flat = np.fromiter(map(number.__getitem__, chain.from_iterable(cells)), np.int32)
        codes = np.ascontiguousarray(flat.reshape(len(samples), len(loci)).T)
        shared = sorted(set(chain.from_iterable(meanings)))
        if len(shared) <= MAX_STATES:
            masks = np.array([_mask(states, shared) for states in meanings], np.int32)
            return cls(samples, loci, masks[codes], [shared] * len(loci))
        symbols = []
        for locus, column in zip(loci, codes, strict=True):
            own = sorted({state for code in set(column) for state in meanings[code]})
            symbols.append(own)
            if len(own) > MAX_STATES:
                raise InputError(f"locus {locus} has {len(own)} states; the limit is {MAX_STATES}")
            column[:] = [_mask(meanings[code], own) for code in column]
        return cls(samples, loci, codes, symbols)

    def in_terms_of(self, states: Sequence[str]) -> "StateMatrix":
        """The same data over the states of a penalty matrix."""
        masks = np.zeros_like(self.masks)
        for locus, symbols in enumerate(self.symbols):
            used = int(np.bitwise_or.reduce(self.masks[locus]))
            for bit, symbol in enumerate(symbols):
                if not used >> bit & 1:
                    continue
                if (place := find_state(symbol, states)) is None:
                    cause = f"has the state '{symbol}', which the penalty matrix lacks"
                    raise InputError(f"locus {self.loci[locus]} {cause}")
                masks[locus] |= (self.masks[locus] >> bit & 1) << place
        return StateMatrix(self.samples, self.loci, masks, [states] * len(self.loci), True)


def find_state(state: str, symbols: Sequence[str]) -> int | None:
    """A state's place among the symbols; in another letter case, or U for T, if need be."""
    spellings = (state, state.upper(), state.lower(), "T" if state.upper() == "U" else state)
    return next((symbols.index(s) for s in spellings if s in symbols), None)


def _mask(states: set[str], symbols: Sequence[str]) -> int:
    return sum(1 << symbols.index(state) for state in states)


def _meanings(texts: Sequence[str], iupac: str) -> list[set[str]]:
    """The states that each text allows; none if it is missing."""
    written = [_alternatives(text) for text in texts]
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


def _alternatives(text: str) -> set[str]:
    if text.upper() in _MISSING:
        return set()
    if text.startswith("{") and text.endswith("}"):
        text = text[1:-1].replace(",", "/")
    return set(re.split(r"\s*[/|]\s*", text)) - {""}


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
