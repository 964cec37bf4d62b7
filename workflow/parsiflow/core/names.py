"""Matching names between two sources, such as a tree and a table."""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence

from parsiflow.core.errors import InputError, listing


def match_names(wanted: Iterable[str], offered: Iterable[str]) -> dict[str, str]:
    """Map wanted names to offered ones; names without a match are left out.

    Names that differ only in underscores against spaces, in letter case or in how an accent is
    encoded match too, if no other name on either side could be meant.
    """
    wanted = dict.fromkeys(wanted)
    lookup = offered if isinstance(offered, Mapping) else set(offered)
    matches = {name: name for name in wanted if name in lookup}
    if len(matches) == len(wanted):
        return matches
    sides: defaultdict[str, tuple[list[str], list[str]]] = defaultdict(lambda: ([], []))
    for side, names in enumerate((wanted, lookup)):
        for name in names:
            if name not in matches:
                key = unicodedata.normalize("NFC", name).replace("_", " ").casefold()
                sides[key][side].append(name)
    return matches | {a[0]: b[0] for a, b in sides.values() if len(a) == len(b) == 1}


def pair_up(tips: Sequence[str], samples: Sequence[str]) -> list[int]:
    """For each tip of a tree, the index of its sample. The two must hold the same names."""
    matches = match_names(tips, samples)
    used = set(matches.values())
    strays = {
        "tree": [name for name in tips if name not in matches],
        "data": [name for name in samples if name not in used],
    }
    problems = [f"only in the {at}: {listing(names, 100)}" for at, names in strays.items() if names]
    if problems:
        raise InputError(f"names differ between the tree and the data; {'; '.join(problems)}")
    index = {name: i for i, name in enumerate(samples)}
    return [index[matches[name]] for name in tips]


def find_names(wanted: Sequence[str], offered: Sequence[str], role: str) -> list[int]:
    """The indices of the wanted names, which must all be on offer."""
    matches = match_names(wanted, offered)
    if absent := [name for name in wanted if name not in matches]:
        raise InputError(f"{role} not found: {listing(absent)} (known: {listing(offered, 5)})")
    index = {name: i for i, name in enumerate(offered)}
    return [index[matches[name]] for name in wanted]


def extract(pattern: str, names: Iterable[str]) -> dict[str, str]:
    """For each name that a regular expression matches, its first group, or else the match."""
    found = ((name, re.search(pattern, name)) for name in names)
    return {name: match[min(1, match.re.groups)] or "" for name, match in found if match}


def require_unique(names: Iterable[str], what: str, lines: Sequence[int] | None = None) -> None:
    """`lines` locates each name in its file, for the message."""
    names = list(names)
    if repeated := [name for name, times in Counter(names).items() if times > 1]:
        second = names.index(repeated[0], names.index(repeated[0]) + 1)
        line = lines[second] if lines else None
        raise InputError(f"duplicate {what}: {listing(repeated)}", line=line)
