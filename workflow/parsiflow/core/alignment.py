"""Aligned sequences, and the sets of states that their characters stand for."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal

import numpy as np

from parsiflow.core.errors import InputError, listing
from parsiflow.core.names import require_unique

Alphabet = Literal["dna", "protein", "digits"]
GAP = ord("-")
STATES: dict[Alphabet, str] = {
    "dna": "ACGT",
    "protein": "ACDEFGHIKLMNPQRSTVWY",
    "digits": "0123456789",
}
AMBIGUOUS: dict[Alphabet, dict[str, str]] = {
    "dna": {"R": "AG", "Y": "CT", "S": "CG", "W": "AT", "K": "GT", "M": "AC"}
    | {"B": "CGT", "D": "AGT", "H": "ACT", "V": "ACG"},
    "protein": {"B": "DN", "Z": "EQ", "J": "IL"},
    "digits": {},
}
UNKNOWN: dict[Alphabet, str] = {"dna": "NX?-", "protein": "XUO*?-", "digits": "NX*?-"}
_NUCLEOTIDE_SHARE = 0.75  # of A, C, G, T and U among the letters, above which data are DNA


@dataclass(frozen=True, eq=False)
class Alignment:
    """Sequences as rows of upper-case ASCII codes.

    `frequencies` gives, for a sequence that does not stand for one individual of no population,
    its count in each population ('' if unnamed). `true_length` and `positions` are set where the
    file holds only some sites of a longer sequence.
    """

    names: Sequence[str]
    characters: np.ndarray
    alphabet: Alphabet
    frequencies: dict[str, dict[str, int]] = field(default_factory=dict)
    true_length: int | None = None
    positions: np.ndarray | None = None

    @classmethod
    def of_strings(
        cls,
        names: Sequence[str],
        sequences: Sequence[str],
        lines: Sequence[int] | None = None,
        alphabet: Alphabet | None = None,
    ) -> "Alignment":
        """Check and normalise sequences. `lines` locates each one in its file, for messages."""

        def refuse(row: int, cause: str) -> InputError:
            return InputError(f"'{names[row]}' {cause}", line=lines[row] if lines else None)

        if not any(sequences):
            raise InputError("there are no sequences")
        require_unique(names, "sequence names", lines)
        length = len(sequences[0])
        characters = np.empty((len(names), length), np.uint8)
        used = np.zeros(256, np.int64)
        for row, sequence in enumerate(sequences):
            if len(sequence) != length:
                cause = f"has {len(sequence)} sites but '{names[0]}' has {length}"
                raise refuse(row, f"{cause}: the sequences are not aligned, or the file is cut off")
            if not sequence.isascii():
                raise refuse(row, f"holds '{max(sequence)}', which is not a sequence character")
            characters[row] = np.frombuffer(sequence.upper().encode(), np.uint8)
            if "." in sequence:
                matching = characters[row] == ord(".")
                if row == 0:
                    raise refuse(0, "holds the match character '.', but is the first sequence")
                characters[row, matching] = characters[0, matching]
            used += np.bincount(characters[row], minlength=256)
        alphabet = alphabet or _guess_alphabet(used)
        if alphabet == "dna" and used[ord("U")]:
            characters[characters == ord("U")] = ord("T")
            used[ord("U")] = 0
        for code in np.flatnonzero((used > 0) & (mask_table(alphabet) == 0)):
            row, site = divmod(int(np.argmax(characters == code)), length)
            cause = f"holds {chr(code)!r} at site {site + 1}, which is not valid in {alphabet} data"
            raise refuse(row, cause)
        return cls(list(names), characters, alphabet)

    @property
    def length(self) -> int:
        return self.characters.shape[1]

    @property
    def states(self) -> str:
        return STATES[self.alphabet]

    @cached_property
    def masks(self) -> np.ndarray:
        """For each entry, a bit for each state that it may be. Gaps may be any."""
        return mask_table(self.alphabet)[self.characters]

    def site_positions(self) -> np.ndarray:
        return np.arange(1, self.length + 1) if self.positions is None else self.positions

    def sequence(self, row: int) -> str:
        return self.characters[row].tobytes().decode()

    def frequency(self, name: str) -> dict[str, int]:
        return self.frequencies.get(name, {"": 1})

    def individuals(self, name: str) -> int:
        return sum(self.frequency(name).values())

    def take(self, rows: Sequence[int]) -> "Alignment":
        names = [self.names[row] for row in rows]
        return replace(self, names=names, characters=self.characters[list(rows)])

    def require_nucleotides(self, purpose: str) -> None:
        if self.alphabet == "protein":
            letters = sorted(set(self.sequence(0)) - set("ACGTN?-"))
            raise InputError(
                f"these are protein sequences (they hold {listing(letters, 4)}), "
                f"but {purpose} needs DNA"
            )


def mask_table(alphabet: Alphabet) -> np.ndarray:
    """The state mask of each ASCII code; 0 for codes that the alphabet does not allow."""
    states = STATES[alphabet]
    meanings = {s: s for s in states} | AMBIGUOUS[alphabet]
    meanings |= dict.fromkeys(UNKNOWN[alphabet], states)
    table = np.zeros(256, np.min_scalar_type(2 ** len(states)))
    for character, allowed in meanings.items():
        table[ord(character)] = sum(1 << states.index(state) for state in allowed)
    return table


def is_single(masks: np.ndarray) -> np.ndarray:
    """Which masks allow just one state."""
    return masks & (masks - 1) == 0


def _guess_alphabet(used: np.ndarray) -> Alphabet:
    def total(characters: str) -> int:
        return sum(int(used[ord(character)]) for character in characters)

    letters = total("ABCDEFGHIJKLMOPQRSTUVWYZ")
    if total(STATES["digits"]) > letters:
        return "digits"
    is_protein = total("EFIJLOPQZ") and total("ACGTU") < _NUCLEOTIDE_SHARE * letters
    return "protein" if is_protein else "dna"
