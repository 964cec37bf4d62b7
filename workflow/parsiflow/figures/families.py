"""A gene tree with its groups, events, species and instability."""

from collections.abc import Mapping

from parsiflow.core.names import match_names
from parsiflow.core.tree import Tree
from parsiflow.figures.svg import GREY, INK, PALE, colours_for, text_width
from parsiflow.figures.trees import MOST_TIPS, ROW, TreeDrawing
from parsiflow.miphy.family import Family

_DUPLICATION, _INCONGRUENCE, _BAR, _BANDS = "#222222", "#d55e00", "#882255", ("#eef3f8", "#fdf4e3")
_BAR_WIDTH = 110


def family_figure(family: Family, given_colours: Mapping[str, str]) -> str:
    """In a tree too large to show every gene, each group is one row."""
    tree, original = _shown_tree(family)
    species = family.species_tree.tree.tip_names
    colours = colours_for(species) | {
        name: given_colours[key] for name, key in match_names(species, given_colours).items()
    }
    drawing = TreeDrawing(tree, width=460)
    canvas = drawing.canvas
    bars = drawing.width + 30 + max(text_width(name, 10) for name in tree.tip_names)
    rank = {node: i for i, node in enumerate(family.groups)}
    largest = max(*family.groups.values(), 1)
    for i, node in enumerate(node for node in range(len(tree)) if original[node] in rank):
        first, stop = tree.tip_ranges[node]
        score, events = family.groups[original[node]], family.reconciled.as_group[original[node]]
        name, top, height = (
            f"group_{rank[original[node]]}",
            (first - 0.5) * ROW + 1,
            (stop - first) * ROW - 2,
        )
        hover = f"{name}: score {score:.2f}; " + ", ".join(
            f"{count} {kind}" for kind, count in events._asdict().items()
        )
        canvas.box((drawing.x[node] - 5, top), bars - drawing.x[node], height, _BANDS[i % 2], hover)
        width = max(1, _BAR_WIDTH * score / largest)
        canvas.box((bars, top), width, height, _BAR, hover, opacity=0.75)
        canvas.text(
            (bars + width + 5, top + min(height / 2, 3 * ROW)),
            f"{score:.2f}  {name}",
            size=10,
            hover=hover,
        )
    drawing.draw_branches()
    for node in range(len(tree)):
        events = family.reconciled.own[original[node]]
        if not tree.children[node]:
            owner = family.species_of.get(tree.names[node], "")
            hover = f"{tree.names[node]} ({owner})" if owner else tree.names[node]
            canvas.line(
                drawing.at(node),
                (drawing.width + 8, drawing.y[node]),
                stroke=PALE,
                stroke_dasharray="1 3",
            )
            canvas.mark(
                "circle", (drawing.width + 12, drawing.y[node]), colours.get(owner, GREY), hover
            )
            canvas.text(
                (drawing.width + 21, drawing.y[node]), tree.names[node], size=10, hover=hover
            )
        elif events.duplications:
            canvas.mark(
                "square",
                drawing.at(node),
                _DUPLICATION,
                f"duplication, with {events.losses} losses",
                size=3,
            )
        elif events.incongruences:
            canvas.mark("triangle", drawing.at(node), _INCONGRUENCE, "incongruence", size=3.5)
    drawing.draw_scale("")
    canvas.text((bars, -ROW - 4), "Instability", fill=INK, font_weight="bold")
    entries = [("square", _DUPLICATION, "duplication"), ("triangle", _INCONGRUENCE, "incongruence")]
    entries += [("circle", colour, name) for name, colour in colours.items() if colour != GREY]
    entries += [("circle", GREY, "other species")] * (GREY in colours.values())
    rows = sum(30 + text_width(text, 11) for *_, text in entries) // (0.8 * bars) + 1
    canvas.legend((0, -17 * rows - 24), entries, width=bars)
    return canvas.svg()


def _shown_tree(family: Family) -> tuple[Tree, list[int]]:
    """The tree to draw, and each of its nodes' number in the whole tree."""
    tree = family.tree
    if len(tree.tips) <= MOST_TIPS:
        return tree, list(range(len(tree)))
    number = {-1: -1}
    for node, above in enumerate(tree.parent):
        if above in number and above not in family.groups:
            number[node] = len(number) - 1
    kept = list(number)[1:]
    names = [f"{len(tree.clade(node))} genes" if node in family.groups else "" for node in kept]
    return Tree(
        [number[tree.parent[node]] for node in kept], names, [tree.lengths[node] for node in kept]
    ), kept
