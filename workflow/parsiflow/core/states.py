"""The states of samples at loci, as scenario enumeration takes them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np

from parsiflow.core.alignment import AMBIGUOUS, STATES, UNKNOWN, Alignment, mask_table
from parsiflow.core.errors import InputError, caution, listing
from parsiflow.core.names import require_unique

MAX_STATES = 30  # at one locus
_MISSING = {"", "?", "-", ".", "NA", "N/A", "#N/A", "NAN"}
_IUPAC = {*"ACGTUN", *AMBIGUOUS["dna"]}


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
            masks = np.array(
                [sum(1 << shared.index(s) for s in states) for states in meanings], np.int32
            )
            return cls(samples, loci, masks[codes], [shared] * len(loci))
        symbols = []
        for locus, column in zip(loci, codes, strict=True):
            symbols.append(
                own := sorted({state for code in set(column) for state in meanings[code]})
            )
            if len(own) > MAX_STATES:
                raise InputError(f"locus {locus} has {len(own)} states; the limit is {MAX_STATES}")
            column[:] = [sum(1 << own.index(state) for state in meanings[code]) for code in column]
        return cls(samples, loci, codes, symbols)

    def in_terms_of(self, states: Sequence[str]) -> "StateMatrix":
        """The same data over the states of a penalty matrix."""
        masks = np.zeros_like(self.masks)
        for locus, symbols in enumerate(self.symbols):
            used = int(np.bitwise_or.reduce(self.masks[locus]))
            for bit, symbol in (
                (bit, symbol) for bit, symbol in enumerate(symbols) if used >> bit & 1
            ):
                if (place := find_state(symbol, states)) is None:
                    raise InputError(
                        f"locus {self.loci[locus]} has the state '{symbol}', which the penalty "
                        "matrix lacks"
                    )
                masks[locus] |= (self.masks[locus] >> bit & 1) << place
        return StateMatrix(self.samples, self.loci, masks, [states] * len(self.loci), True)


def find_state(state: str, symbols: Sequence[str]) -> int | None:
    """A state's place among the symbols; in another letter case, or U for T, if need be."""
    spellings = (state, state.upper(), state.lower(), "T" if state.upper() == "U" else state)
    return next((symbols.index(s) for s in spellings if s in symbols), None)


def _meanings(texts: Sequence[str], iupac: str) -> list[set[str]]:
    parts = [
        set()
        if text.upper() in _MISSING
        else set(
            filter(
                None,
                re.split(
                    r"\s*[/|]\s*", re.sub(r"^\{(.*)\}$", lambda m: m[1].replace(",", "/"), text)
                ),
            )
        )
        for text in texts
    ]
    letters = {part.upper() for part in chain.from_iterable(parts)}
    if iupac == "yes" and letters - _IUPAC:
        raise InputError(
            f"these states are not IUPAC nucleotide codes: {listing(sorted(letters - _IUPAC))}"
        )
    codes = AMBIGUOUS["dna"] | {"U": "T", "N": STATES["dna"]}
    bases = letters & set("ACGTU")
    # B beside A and C is more likely a third state than 'C, G or T'.
    plausible = len(bases) > 1 and all(
        len(set(codes[code]) & bases) > 1 for code in letters & _IUPAC - bases
    )
    if iupac == "no" or (iupac == "auto" and not (letters <= _IUPAC and plausible)):
        return parts
    if iupac == "auto" and letters - bases:
        caution(
            f"{listing(sorted(letters - bases))} were read as IUPAC ambiguity codes; set iupac "
            "to no if they are states."
        )
    spelt = [
        {base for part in states for base in codes.get(part.upper(), part.upper())}
        for states in parts
    ]
    return [states if len(states) < 4 else set() for states in spelt]
