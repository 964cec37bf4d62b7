"""Counting what reading left out or could not use, to report it once."""

from collections import Counter
from dataclasses import dataclass, field

from parsiflow.core.errors import caution, listing


@dataclass
class Tally:
    """Keys are phrases in which {s} stands for a plural's s, such as 'masked site{s}'."""

    left_out: Counter[str] = field(default_factory=Counter)
    made_missing: Counter[str] = field(default_factory=Counter)
    joined: Counter[str] = field(default_factory=Counter)

    def __str__(self) -> str:
        parts = {
            "Left out": self.left_out,
            "Taken as missing": self.made_missing,
            "Joined into one site each": self.joined,
        }
        sentences = []
        for fate, counts in parts.items():
            items = [f"{n:,} {what.replace('{s}', 's' * (n > 1))}" for what, n in (+counts).items()]
            sentences += [f"{fate}: {listing(items)}."] if items else []
        return " ".join(sentences)

    def report(self) -> None:
        if text := str(self):
            caution(text)
