"""How the weights of threading pass from one local tree to the next."""

import numpy as np

from parsiflow.core.jit import inlined
from parsiflow.genealogy.branches import (
    SCALE,
    TINY,
    Branches,
    add_branch,
    count_lineages,
    take_branch,
)
from parsiflow.genealogy.flows import first_joins, survival
from parsiflow.genealogy.graph import (
    SAMPLE_LEVEL,
    level,
    parent,
    prune,
    regraft,
    sibling,
    top_level,
)
from parsiflow.genealogy.lanes import (
    carried,
    decay,
    filled,
    flipped,
    lane,
    load,
    raised,
    store,
    sums_above,
    total,
)
from parsiflow.genealogy.model import (
    GENERATIONS,
    HAZARD,
    Model,
    below_level,
    from_level,
    only_level,
    span,
)
from parsiflow.genealogy.trail import (
    BESIDE,
    CAUGHT,
    FOLLOWED,
    FREED,
    KIND,
    LEFT_BEHIND,
    MOVE,
    OLD_LEVEL,
    Trail,
)


@inlined
def carry_over(
    tree: np.ndarray,
    model: Model,
    branches: Branches,
    trail: Trail,
    floor: int,
    row: int,
    node: int,
    target: int,
    at: int,
) -> None:
    """Carry the weights over a move of another lineage.

    If the loose lineage had joined the mover, it follows or is left behind, as the break falls
    above or below it. If it had joined just where the mover lands, the mover may have met it first.
    """
    freed, beside, old = parent(tree, node), sibling(tree, node), top_level(tree, node)
    trail.moves[row, KIND], trail.moves[row, FREED] = MOVE, freed
    trail.moves[row, BESIDE], trail.moves[row, OLD_LEVEL] = beside, old
    shares, scale = model.shares, load(branches.sums, SCALE)
    breaks = lineages = lasts = followed = merged = filled(0.0)
    if max(old, at) >= floor:
        lineages = count_lineages(model, branches, floor)
        lasts, _ = survival(model, lineages)
        reaches = flipped(carried(flipped(only_level(shares, at)), flipped(lasts + TINY)))
        breaks = load(shares, span(level(tree, node), min(old, at))) * (reaches + TINY)
        breaks *= load(model.levels, GENERATIONS)
        breaks /= total(breaks)

    reaches_floor = top_level(tree, freed) >= floor
    if reaches_floor:
        merged = take_branch(model, branches, freed)
    if old >= floor:
        lower, riding = take_branch(model, branches, beside), take_branch(model, branches, node)
        follows = sums_above(breaks) + breaks * 0.5
        followed = riding * follows
        left = riding * (raised(carried(breaks, 1.0)) + breaks * 0.5) * scale / lane(scale, old)
        store(trail.mixtures, 3 * row + LEFT_BEHIND, left)
        trail.merged[row, 0], trail.merged[row, 1] = lane(lower, old), lane(merged, old)
        merged += lower + only_level(shares, old) * total(left)
    prune(tree, node)
    if reaches_floor:
        add_branch(tree, model, branches, beside, merged)

    reaches_floor = top_level(tree, target) >= floor
    whole = take_branch(model, branches, target) if reaches_floor else filled(0.0)
    regraft(tree, node, freed, target, at)
    if at >= floor:
        under = lane(load(shares, span(level(tree, target), at)), at)
        over = lane(load(shares, span(at, top_level(tree, freed))), at)
        part = below_level(shares, at) + only_level(shares, at) * (under / (under + over))
        add_branch(tree, model, branches, target, whole * part)

        afloat = (carried(breaks, 1.0) - breaks * 0.5) * load(shares, span(SAMPLE_LEVEL, at))
        prior = first_joins(model, lineages, floor)
        covered = lane(load(shares, span(level(tree, target), top_level(tree, freed))), at)
        odds = lane(whole * scale, at) / (lane(prior, at) * covered + TINY)
        hazard = afloat * load(model.levels, HAZARD) * from_level(shares, floor)
        missed, _ = decay(carried(hazard, 1.0) - hazard * 0.5)
        followed, caught = followed / missed, afloat * prior / scale * odds
        store(trail.mixtures, 3 * row + FOLLOWED, followed)
        store(trail.mixtures, 3 * row + CAUGHT, caught)
        store(branches.sums, SCALE, scale * missed)
        add_branch(tree, model, branches, node, followed + caught)
        whole *= filled(1.0) - part
    if reaches_floor:
        add_branch(tree, model, branches, freed, whole)
