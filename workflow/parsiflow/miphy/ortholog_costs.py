"""How much speaks against each side of a gene tree descending from one ancestral gene.

Costs are negative log odds. Their weights were fitted as docs/miphy.md describes.
"""

import math
from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

from parsiflow.miphy.sides import Sides
from parsiflow.miphy.species import SpeciesTree
from parsiflow.miphy.supports import full_support

GROUP, LONE_GENE, LONG_STEM = 1.9, -2.9, -3.2
LOSS, OLD_LOSS, LOST_SHARE = 1.0, 1.7, 2.9
DUPLICATION, OLD_DUPLICATION, DEEP_DUPLICATION = -1.5, 8.6, 6.3
CONFLICT, DUPLICATE_CONFLICT = 3.9, 2.7
_USUAL_STEM = 0.2  # of a group's stem and height together; it stands in where there is no length
_REMEMBERED = 2**18


class Ancestry:
    """What the species tree alone says, when groups descend from one gene at its node `top`.

    An age runs from 0 at the tips to 1 at the root, in steps of nodes, since many species trees
    have no times.
    """

    def __init__(self, species: SpeciesTree, top: int = 0) -> None:
        self.species, self.inside = species, species.clades[top]
        tree = species.tree
        depth, height = [0] * len(tree), [0] * len(tree)
        for node in range(1, len(tree)):
            depth[node] = depth[tree.parent[node]] + 1
        for node in range(len(tree) - 1, 0, -1):
            height[tree.parent[node]] = max(height[tree.parent[node]], height[node] + 1)
        self.ages = [up and up / (up + down) for up, down in zip(height, depth, strict=True)]
        self.losses = lru_cache(_REMEMBERED)(self._losses)
        self.conflict = lru_cache(_REMEMBERED)(self._conflict)

    def age(self, species: int) -> float:
        return self.ages[self.species.ancestor(species)]

    def span(self, species: int) -> int:
        """All that descends from their last common ancestor."""
        return self.species.clades[self.species.ancestor(species)]

    def origin(self, shared: int) -> int:
        """Of a duplication. One that the whole chosen clade inherited counts as at the root."""
        node = self.species.ancestor(shared)
        return node if self.inside & ~self.species.clades[node] else 0

    def _losses(self, present: int, among: int) -> float:
        lost = self.species.lost_clades(present, among)
        share = (among & ~present).bit_count() / len(self.species.bit)
        return sum(LOSS + OLD_LOSS * self.ages[node] for node in lost) + LOST_SHARE * share

    def _conflict(self, half: int, both: int, is_duplicate: bool) -> float:
        """Grows with the clades that a half lacks, beyond the one that a speciation explains."""
        return math.log(len(self.species.lost_clades(half, both)) + is_duplicate)


ancestry_of = lru_cache(1)(Ancestry)  # a batch's families share what it remembers


class _Side(NamedTuple):
    species: int
    genes: int
    height: float  # the mean distance to its genes
    inner_cost: float


class GroupCosts:
    """`of_side` is each side's cost as one group. `misplaced` tips weigh in no larger side's."""

    def __init__(self, sides: Sides, ancestry: Ancestry, species_of: Mapping[str, str]) -> None:
        self.sides, self.ancestry, tree = sides, ancestry, sides.tree
        self._measure_branches()
        bits = {tip: ancestry.species.bit[species_of[tree.names[tip]]] for tip in tree.tips}
        self.species = species = [bits.get(node, 0) for node in range(len(tree))]
        for node in range(len(tree) - 1, 0, -1):
            species[tree.parent[node]] |= species[node]
        # That a species lacks the whole family says nothing about any one group.
        self._telling = species[0] | ancestry.species.clades[0] & ~ancestry.span(species[0])
        self.misplaced = {tip for tip in tree.tips if self._is_misplaced(tip, species)}
        self._root_height = self._calibrate(species)
        self._known = [_Side(0, 0, 0.0, 0.0)] * len(sides)
        self.of_side = [math.inf] * len(sides)
        for side in sides.order:
            halves, stem = sides.halves[side], self._lengths[sides.node(side)]
            known = self._joined(halves[0], halves[1]) if halves else _Side(bits[side], 1, 0.0, 0.0)
            share = stem / (stem + known.height) if stem + known.height else _USUAL_STEM
            share *= self._supports[sides.node(side)]
            self._known[side] = known
            self.of_side[side] = self._as_group(known, LONG_STEM * share if halves else LONE_GENE)

    def of_whole(self, branch: int) -> float:
        """The cost of all genes as one group, with the root on this branch."""
        whole = self._joined(branch, self.sides.opposite[branch], at_root=True)
        return self._as_group(whole, LONG_STEM * _USUAL_STEM)

    def _as_group(self, side: _Side, reward: float) -> float:
        if not side.species & self.ancestry.inside:
            return 0.0
        losses = self.ancestry.losses(side.species, self._telling)
        return GROUP + reward + losses + side.inner_cost

    def _joined(self, left: int, right: int, at_root: bool = False) -> _Side:
        a, b = self._known[left], self._known[right]
        stems = [self._lengths[self.sides.node(side)] / (1 + at_root) for side in (left, right)]
        reach_a, reach_b, genes = a.height + stems[0], b.height + stems[1], a.genes + b.genes
        height = (a.genes * reach_a + b.genes * reach_b) / genes
        cost = a.inner_cost + b.inner_cost
        if left in self.misplaced or right in self.misplaced:
            return _Side(b.species if left in self.misplaced else a.species, genes, height, cost)
        both, conflict = a.species | b.species, self.ancestry.conflict
        if shared := a.species & b.species:
            cost += self._duplication(shared, both, (reach_a + reach_b) / 2)
            for half, other in ((a, right), (b, left)):
                firmness = 1 + self._supports[self.sides.node(other)]
                cost += DUPLICATE_CONFLICT * firmness * conflict(half.species, both, True)
        else:
            cost += CONFLICT * (conflict(a.species, both, False) + conflict(b.species, both, False))
        return _Side(both, genes, height, cost)

    def _duplication(self, shared: int, both: int, height: float) -> float:
        """Old by the species that have both copies, and deep by its branch lengths."""
        ancestry = self.ancestry
        origin = ancestry.origin(shared)
        depth = height / self._root_height if self._root_height else ancestry.age(both)
        # Apart, both copies would pay for their losses, and for those outside a chosen clade.
        losses = ancestry.losses(both, ancestry.species.clades[origin] & self._telling)
        if not origin:
            losses += ancestry.losses(ancestry.inside, self._telling)
        old = ancestry.ages[origin] ** 4 * math.log(shared.bit_count())
        return DUPLICATION + OLD_DUPLICATION * old + DEEP_DUPLICATION * depth / (1 + depth) + losses

    def _measure_branches(self) -> None:
        """A branch without a support is certain, unless it is the odd one out or has no length."""
        tree, full = self.sides.tree, full_support(self.sides.tree)
        self._lengths = list(tree.lengths) if tree.has_lengths else [0.0] * len(tree)
        self._supports = [
            float(not below or not (tree.supports or tree.lengths[node] == 0))
            for node, below in enumerate(tree.children)
        ]
        for node, support in tree.supports.items():
            self._supports[node] = support[-1] / full
        a, b = tree.children[0]
        self._lengths[a] = self._lengths[b] = self._lengths[a] + self._lengths[b]
        self._supports[a] = self._supports[b] = max(self._supports[a], self._supports[b])

    def _is_misplaced(self, tip: int, species: list[int]) -> bool:
        """Whether its species lies outside the span of the three clades nearest to it.

        Two are enough if the third has a gene of its species, unless those two are duplicates,
        which the gene could show to be old.
        """
        tree, node = self.sides.tree, tip
        near: list[int] = []
        while node and len(near) < 3:
            near.append(species[sum(tree.children[tree.parent[node]]) - node])
            node = tree.parent[node]
        if len(near) < 3 or species[tip] & self.ancestry.span(near[0] | near[1]):
            return False
        is_second_copy = bool(species[tip] & near[2]) and not near[0] & near[1]
        return is_second_copy or not species[tip] & self.ancestry.span(near[0] | near[1] | near[2])

    def _calibrate(self, species: list[int]) -> float:
        """The height of a node of age 1, by regression over the speciations; 0 if unknown."""
        tree = self.sides.tree
        if not tree.has_lengths:
            return 0.0
        total, products, squares = [0.0] * len(tree), 0.0, 0.0
        for node in reversed(range(len(tree))):
            if below := tree.children[node]:
                total[node] = sum(total[v] + self.sides.size(v) * tree.lengths[v] for v in below)
                if not species[below[0]] & species[below[1]]:
                    age = self.ancestry.age(species[node])
                    products += age * total[node] / self.sides.size(node)
                    squares += age * age
        return products / squares if squares else 0.0
