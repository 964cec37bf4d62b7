"""Matching names between two sources, such as a tree and a table."""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from difflib import get_close_matches

from parsiflow.core.errors import InputError, listing

_MOST_SUGGESTED = 5


def _folded(name: str) -> str:
    return unicodedata.normalize("NFC", name).replace("_", " ").casefold()


def _without_punctuation(name: str) -> str:
    return re.sub(r"\W", " ", _folded(name))


def _as_iqtree_writes(name: str) -> str:
    return re.sub(r"[^\w./|-]", " ", _folded(name))


def _first_word(name: str) -> str:
    return _folded(name.partition(" ")[0])


def _without_leading_zeros(name: str) -> str:
    return name.lstrip("0") if name.isdecimal() else _folded(name)


# What programs do to a name on its way into another file.
_REWRITES = (_as_iqtree_writes, _without_punctuation, _first_word, _without_leading_zeros)


def match_names(wanted: Iterable[str], offered: Iterable[str]) -> dict[str, str]:
    """Map wanted names to offered ones; names without a match are left out.

    Two names match too, if no other could be meant, when they differ only in underscores against
    spaces, in letter case or in how an accent is encoded; or when one is the other as a program
    rewrites it: with underscores for punctuation, cut at the first space, or without leading zeros.
    """
    wanted = dict.fromkeys(wanted)
    lookup = offered if isinstance(offered, Mapping) else dict.fromkeys(offered)
    matches = {name: name for name in wanted if name in lookup}
    if len(matches) in (len(wanted), len(lookup)):
        return matches
    rest = [[name for name in side if name not in matches] for side in (wanted, lookup)]
    matches |= _sole_pairs(rest[0], _folded, rest[1], _folded)
    for rewrite in _REWRITES:
        for keys in ((rewrite, _folded), (_folded, rewrite)):
            if len(matches) in (len(wanted), len(lookup)):
                return matches
            taken = set(matches.values())
            pairs = _sole_pairs(wanted, keys[0], lookup, keys[1]).items()
            matches |= {a: b for a, b in pairs if a not in matches and b not in taken}
    return matches


def _sole_pairs(
    left: Iterable[str],
    left_key: Callable[[str], str],
    right: Iterable[str],
    right_key: Callable[[str], str],
) -> dict[str, str]:
    sides: defaultdict[str, tuple[list[str], list[str]]] = defaultdict(lambda: ([], []))
    for name in left:
        sides[left_key(name)][0].append(name)
    for name in right:
        if (key := right_key(name)) in sides:
            sides[key][1].append(name)
    return {a[0]: b[0] for key, (a, b) in sides.items() if key and len(a) == len(b) == 1}


def with_suggestions(absent: Sequence[str], offered: Collection[str]) -> str:
    """Names that were not found, for a message: each with the one that may have been meant."""
    shown = list(absent)
    for i, name in enumerate(absent[:_MOST_SUGGESTED]):
        if nearest := get_close_matches(name, offered, n=1, cutoff=0.7):
            shown[i] = f"{name} (did you mean '{nearest[0]}'?)"
    return listing(shown)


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
        cause = f"{role} not found: {with_suggestions(absent, offered)}"
        raise InputError(f"{cause} (known: {listing(offered, 5)})")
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
