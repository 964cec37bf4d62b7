"""The fewest recombinations, by trying every event at every step (Song and Hein 2003)."""

from functools import cache
from itertools import combinations, count


def fewest_recombinations(rows, rooted):
    """Rows are strings of 0 and 1."""
    return next(most for most in count() if _solvable(frozenset(rows), rooted, most))


@cache
def _solvable(state, rooted, most):
    columns = ["".join(column) for column in zip(*state, strict=True)]
    keep = [c.count("1") > 1 and (rooted or c.count("0") > 1) for c in columns]
    if not any(keep):
        return True
    if not all(keep):
        rows = ("".join(x for x, kept in zip(row, keep, strict=True) if kept) for row in state)
        return _solvable(frozenset(rows), rooted, most)
    for a, b in combinations(state, 2):
        if all(x == y or "*" in (x, y) for x, y in zip(a, b, strict=True)):
            merged = "".join(map(max, a, b))
            if _solvable(state - {a, b} | {merged}, rooted, most):
                return True
    for row in state if most else ():
        for cut in range(1, len(row)):
            parts = {row[:cut].ljust(len(row), "*"), row[cut:].rjust(len(row), "*")}
            if row not in parts and _solvable(state - {row} | parts, rooted, most - 1):
                return True
    return False
