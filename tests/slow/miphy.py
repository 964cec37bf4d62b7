"""MIPhy's model with sets of names, as its paper writes it."""

from itertools import combinations


class Model:
    def __init__(self, species_tree):
        self.clades = [frozenset(species_tree.clade(node)) for node in range(len(species_tree))]

    def origin(self, species):
        return min((clade for clade in self.clades if species <= clade), key=len)

    def losses(self, present, absent):
        return max(len({self.origin({s, t}) for t in absent}) for s in present)

    def solve(self, tree):
        """For nested pairs of 'species_number' names: species, cost of events, best score."""
        if isinstance(tree, str):
            species = {tree.split("_")[0]}
            return species, 0, self.losses(species, self.clades[0] - species)
        (left, left_events, left_best), (right, right_events, right_best) = map(self.solve, tree)
        if left & right:
            own = 1 + self.losses(left, right - left) + self.losses(right, left - right)
        else:
            a, b = self.origin(left), self.origin(right)
            own = 0.5 * (a <= b or b <= a)
        events = own + left_events + right_events
        combined = events + self.losses(left | right, self.clades[0] - left - right)
        return left | right, events, min(combined, left_best + right_best)


def resolutions(tree, node=0):
    """Every binary refinement, as nested pairs."""
    if not tree.children[node]:
        return [tree.names[node]]
    return _joinings([resolutions(tree, child) for child in tree.children[node]])


def _joinings(parts):
    if len(parts) == 1:
        return parts[0]
    others = range(1, len(parts))
    return [
        (a, b)
        for size in range(1, len(parts))
        for side in combinations(others, size)
        for a in _joinings([parts[i] for i in side])
        for b in _joinings([part for i, part in enumerate(parts) if i not in side])
    ]


def cuts(parts):
    """Every way to split the genes into some of these sets."""
    genes = max(parts, key=len)

    def covers(left):
        if not left:
            yield []
        for part in (part for part in parts if left and min(left) in part and part <= left):
            yield from ([part, *rest] for rest in covers(left - part))

    return list(covers(genes))


def textbook_changes(tree, species_tree):
    """Gains and losses by node of the species tree, from mapping each node to an ancestor."""
    clades = [set(species_tree.clade(node)) for node in range(len(species_tree))]
    held = [{gene.split("_")[0] for gene in tree.clade(node)} for node in range(len(tree))]
    mapped = [max(s for s, clade in enumerate(clades) if species <= clade) for species in held]
    doubled = [
        any(mapped[v] == mapped[node] for v in tree.children[node]) for node in range(len(tree))
    ]
    gains, losses = [0] * len(clades), [0] * len(clades)
    for node, above in enumerate(tree.parent):
        gains[mapped[node]] += doubled[node]
        at, top = mapped[node], mapped[above] if node else 0
        while at != top:
            parent = species_tree.parent[at]
            if parent != top or not node or doubled[above]:
                losses[sum(species_tree.children[parent]) - at] += 1
            at = parent
    return gains, losses
