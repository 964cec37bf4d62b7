"""Pairs of orthologs: genes of one group whose last common ancestor is no duplication."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple

from parsiflow.core.errors import caution
from parsiflow.miphy.family import Family

PAIR_COLUMNS = ("group", "gene_1", "species_1", "gene_2", "species_2", "relation")


class Pairs(NamedTuple):
    """Far smaller than the pairs themselves, and plain enough for JSON.

    For each group's speciation, the genes from `start` to `middle` pair with those up to `stop`.
    """

    genes: Sequence[str]
    species: Sequence[str]
    speciations: Sequence[tuple[str, int, int, int]]

    @classmethod
    def of(cls, family: Family) -> "Pairs":
        tree, ignored = family.tree, family.reconciled.ignored
        is_listed = [v not in ignored and family.is_shown(tree.names[v]) for v in tree.tips]
        genes = [gene for gene, listed in zip(tree.tip_names, is_listed, strict=True) if listed]
        before, speciations = [0, *accumulate(is_listed)], []
        for root, name in family.group_names.items():
            for node in tree.descendants(root):
                if tree.children[node] and not family.reconciled.own[node].duplications:
                    (start, middle), (_, stop) = (tree.tip_ranges[v] for v in tree.children[node])
                    speciations.append((name, before[start], before[middle], before[stop]))
        return cls(genes, [family.species_of[gene] for gene in genes], speciations)

    def number(self) -> int:
        return sum(
            (middle - start) * (stop - middle) for _, start, middle, stop in self.speciations
        )

    def rows(self) -> Iterator[tuple[str, ...]]:
        for group, start, middle, stop in self.speciations:
            second = list(self._described(middle, stop))
            for gene, species, many in self._described(start, middle):
                for other in second:
                    yield group, gene, species, *other[:2], f"{many}-to-{other[2]}"

    def _described(self, start: int, stop: int) -> Iterator[tuple[str, str, str]]:
        copies = Counter(self.species[start:stop])
        for gene, species in zip(self.genes[start:stop], self.species[start:stop], strict=True):
            yield gene, species, "one" if copies[species] == 1 else "many"


def can_be_listed(families: Iterable[Pairs], most: int) -> bool:
    number = sum(pairs.number() for pairs in families)
    if number > most > 0:
        caution(
            f"The {number:,} pairs of orthologs are not listed, as they exceed max_pairs "
            f"({most:,}). Raise that, or choose fewer species with only_species."
        )
    return number <= most and most > 0
