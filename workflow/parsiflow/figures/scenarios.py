"""One locus on its genealogy: the tips' states, one scenario, and each branch's share of all."""

from collections import Counter
from collections.abc import Sequence

from parsiflow.figures.svg import GREY, PALE, PALETTE, colour_key, colours_for
from parsiflow.figures.trees import TreeDrawing
from parsiflow.scenarios.loci import Loci
from parsiflow.scenarios.solve import Scenarios

_HIGHLIGHT = "#eebf99"


def scenario_figure(loci: Loci, locus: int, scenarios: Scenarios) -> str:
    tree, symbols, masks = loci.labelled_tree, loci.symbols[locus], loci.masks[locus].tolist()
    drawing = TreeDrawing(tree, width=380, to_scale=False)
    canvas, example = drawing.canvas, next(iter(scenarios))
    seen = {symbols[mask.bit_length() - 1] for mask in masks if mask.bit_count() == 1}
    named = sorted(seen | {symbols[mutation.target] for mutation in example})
    if len(named) > len(PALETTE):  # the commonest get the colours
        times = Counter(symbols[mask.bit_length() - 1] for mask in masks if mask)
        named.sort(key=lambda state: -times[state])
    colours = colours_for(named)
    for node, share in scenarios.branch_shares().items():
        branch = drawing.above(node), drawing.at(node)
        hover = f"{tree.names[node]}: changes in {share:.0%} of scenarios"
        canvas.line(*branch, stroke=_HIGHLIGHT, stroke_width=2 + 6 * share, hover=hover)
    drawing.draw_branches()
    for mutation in example:
        source, target = symbols[mutation.source], symbols[mutation.target]
        _draw_change(drawing, mutation.nodes, colours[target], f"{source} → {target}")
    for tip, name, mask in zip(tree.tips, tree.tip_names, masks, strict=True):
        state = "/".join(symbol for s, symbol in enumerate(symbols) if mask >> s & 1) or "?"
        colour = colours.get(state, PALE if mask else "white")
        canvas.mark("circle", drawing.at(tip), colour, f"{name}: {state}")
        canvas.text((drawing.x[tip] + 9, drawing.y[tip]), f"{state}  {name}", hover=name)
    entries = colour_key(colours, "other states")
    entries.append(("square", GREY, "change to this state, in one scenario"))
    entries.append(("square", _HIGHLIGHT, "thicker: changes in more scenarios"))
    canvas.legend((-16, canvas.bottom + 14), entries, width=520)
    return canvas.svg()


def _draw_change(drawing: TreeDrawing, nodes: Sequence[int], colour: str, hover: str) -> None:
    """Branches that share one change are tied together by dashes."""
    x = drawing.above(nodes[0])[0] + 8
    places = sorted((x, drawing.y[node]) for node in nodes)
    if len(places) > 1:
        drawing.canvas.line(places[0], places[-1], stroke_dasharray="2 2", hover=f"{hover}, shared")
    for place in places:
        drawing.canvas.mark("square", place, colour, hover)
