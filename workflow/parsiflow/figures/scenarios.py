"""One locus on its genealogy: the tips' states, one scenario, and each branch's share of all."""

from parsiflow.figures.svg import GREY, INK, PALE, colours_for
from parsiflow.figures.trees import TreeDrawing
from parsiflow.scenarios.loci import Loci
from parsiflow.scenarios.solve import Scenarios

_HIGHLIGHT = "#d55e00"


def scenario_figure(loci: Loci, locus: int, scenarios: Scenarios) -> str:
    tree, symbols, masks = loci.labelled_tree, loci.symbols[locus], loci.masks[locus].tolist()
    drawing = TreeDrawing(tree, width=380, to_scale=False)
    canvas, shares, example = drawing.canvas, scenarios.branch_shares(), next(iter(scenarios))
    seen = {symbols[mask.bit_length() - 1] for mask in masks if mask.bit_count() == 1}
    colours = colours_for(sorted(seen | {symbols[mutation.target] for mutation in example}))
    for node, share in shares.items():
        hover = f"{tree.names[node]}: changes in {share:.0%} of scenarios"
        canvas.line(
            drawing.above(node),
            drawing.at(node),
            stroke=_HIGHLIGHT,
            stroke_width=2 + 6 * share,
            opacity=0.4,
            hover=hover,
        )
    drawing.draw_branches()
    for mutation in example:
        change = f"{symbols[mutation.source]} → {symbols[mutation.target]}"
        x, ys = (
            drawing.above(mutation.nodes[0])[0] + 8,
            [drawing.y[node] for node in mutation.nodes],
        )
        if len(ys) > 1:
            canvas.line(
                (x, min(ys)),
                (x, max(ys)),
                stroke=INK,
                stroke_dasharray="2 2",
                hover=f"{change}, shared",
            )
        for y in ys:
            canvas.mark("square", (x, y), colours[symbols[mutation.target]], change)
    for tip, mask in zip(tree.tips, masks, strict=True):
        state = "/".join(symbol for s, symbol in enumerate(symbols) if mask >> s & 1) or "?"
        canvas.mark(
            "circle",
            drawing.at(tip),
            colours.get(state, PALE if mask else "white"),
            f"{tree.names[tip]}: {state}",
        )
        canvas.text(
            (drawing.x[tip] + 9, drawing.y[tip]),
            f"{state}  {tree.names[tip]}",
            hover=tree.names[tip],
        )
    entries = [("circle", colour, state) for state, colour in colours.items()]
    entries += [
        ("square", GREY, "change to this state, in one scenario"),
        ("square", "#eebf99", "thicker: changes in more scenarios"),
    ]
    canvas.legend((-16, canvas.bottom + 14), entries, width=520)
    return canvas.svg()
