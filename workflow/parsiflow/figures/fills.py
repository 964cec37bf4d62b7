"""A fill for each population or state: ten colours, and then the same under hatchings."""

import re
from collections.abc import Iterable, Mapping, Sequence
from itertools import count

from parsiflow.core.errors import InputError, caution, listing, suggestion
from parsiflow.core.names import match_names
from parsiflow.figures.svg import GREY, INK, PALETTE, Canvas

# Any two differ by over 15 CIE76 units with each of the three dichromacies; the tests check it.
COLOURS = (*PALETTE[:8], "#882255", "#661100")
_HATCHINGS = ("M-1,1l2,-2M0,4l4,-4M3,5l2,-2", "M1.3,2h1.4", "M0,2h4", "M2,0v4", "M0,2h4M2,0v4")
MOST_FILLS = len(COLOURS) * (1 + len(_HATCHINGS))
_LIGHT = ("#e69f00", "#56b4e9", "#f0e442", "#cc79a7")

Fill = int | str  # a number from 1 to MOST_FILLS, or a colour


def wishes(entries: Iterable[str]) -> dict[str, str]:
    """From the option `colours`: by population and in order, its colour or ''."""
    pairs = (entry.rpartition("=")[::2] if "=" in entry else (entry, "") for entry in entries)
    return {name.strip(): colour.strip() for name, colour in pairs}


def choose_fills(
    declared: Sequence[str], sizes: Mapping[str, int], wished: Mapping[str, str]
) -> dict[str, Fill]:
    """For the populations of `sizes`, in the legend's order: the wished for, then by name.

    Those that were declared but not sampled keep their places, so that loci of one table agree.
    """
    if unknown := sorted(wished.keys() - match_names(wished, declared).keys()):
        caution(f"colours names populations that these data lack: {listing(unknown)}.")
    wished = _matched(wished, declared)
    given = {name: _fill(colour) for name, colour in wished.items() if colour}
    order = list(dict.fromkeys([*wished, *declared]))
    ranked = order if len(order) <= MOST_FILLS else sorted(sizes, key=lambda n: (-sizes[n], n))
    taken = set(map(_as_number, given.values()))
    free = (number for number in count(1) if str(number) not in taken)
    fills = {name: given[name] if name in given else next(free) for name in ranked}
    if beyond := sum(
        isinstance(fills[name], int) and int(fills[name]) > MOST_FILLS for name in sizes
    ):
        caution(f"There are {MOST_FILLS} fills, so the {beyond} smallest populations are all grey.")
    return {name: fills[name] for name in order if name in sizes}


def agreed_colours(figures: Sequence[tuple[Sequence[str], Sequence[str]]]) -> list[list[str]]:
    """Each figure's option `colours`, given its own and its populations, with a fill for all.

    A population has one number in all of them, which none that shares a figure with it has.
    """
    wished = [_matched(wishes(entries), populations) for entries, populations in figures]
    met: dict[str, set[str]] = {}
    for populations in {frozenset(populations) for _, populations in figures}:
        for name in populations:
            met.setdefault(name, set()).update(populations)
    fills = {name: colour for own in reversed(wished) for name, colour in own.items() if colour}
    for name in dict.fromkeys([*(name for own in wished for name in own), *sorted(met)]):
        taken = {_as_number(fills.get(other, "")) for other in met[name]}
        fills.setdefault(name, next(str(n) for n in count(1) if str(n) not in taken))
    return [
        [f"{name}={own.get(name) or fills[name]}" for name in dict.fromkeys([*own, *populations])]
        if len(populations) <= MOST_FILLS
        else list(entries)
        for own, (entries, populations) in zip(wished, figures, strict=True)
    ]


def _matched(wished: Mapping[str, str], declared: Sequence[str]) -> dict[str, str]:
    name_of = match_names(wished, declared)
    return {name_of[name]: colour for name, colour in wished.items() if name in name_of}


def _as_number(fill: Fill) -> str:
    """A colour of our own that a user has named is taken too."""
    return str(COLOURS.index(fill) + 1 if fill in COLOURS else fill)


def paint(canvas: Canvas, fill: Fill) -> str:
    """What SVG calls it. A hatching is defined on the canvas."""
    if isinstance(fill, str) or fill > MOST_FILLS:
        return fill if isinstance(fill, str) else GREY
    hatching, place = divmod(fill - 1, len(COLOURS))
    if not hatching:
        return COLOURS[place]
    ink = INK if COLOURS[place] in _LIGHT else "white"
    return canvas.pattern(f"fill{fill}", COLOURS[place], _HATCHINGS[hatching - 1], ink)


def _fill(text: str) -> Fill:
    if re.fullmatch(r"[1-9]\d{0,5}", text, re.ASCII):
        return int(text)
    if re.fullmatch(r"#([0-9a-fA-F]{3}){1,2}", text):
        return text.lower()
    from matplotlib.colors import CSS4_COLORS

    if text.lower() not in CSS4_COLORS:
        hint = suggestion(text.lower(), CSS4_COLORS).partition("; choose")[0]
        raise InputError(f"colours: '{text}' is no colour such as #0072b2, teal or 3{hint}")
    return str(CSS4_COLORS[text.lower()]).lower()
