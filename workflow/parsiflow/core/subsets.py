"""Subsets of a small set, as the bits of an integer."""

from collections.abc import Iterator


def halves(members: int) -> Iterator[int]:
    """One side of each way to split a set in two."""
    rest = members & (members - 1)
    half = rest
    while half:
        yield half
        half = (half - 1) & rest
