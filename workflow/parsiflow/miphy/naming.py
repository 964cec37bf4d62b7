"""Names for groups, from the genes of a reference species."""

import re
from collections.abc import Mapping

from parsiflow.core.names import find_names, match_names
from parsiflow.miphy.family import Family

_MOST_NAMES = 6


def name_groups(family: Family, gene_names: Mapping[str, str]) -> list[str]:
    """A group without a reference gene is `like:` those of the smallest clade that has some."""
    tree, references = family.tree, _references(family, gene_names)
    names = [{references[name]} if name in references else set() for name in tree.names]
    for node in range(len(tree) - 1, 0, -1):
        above = names[tree.parent[node]] | names[node]
        names[tree.parent[node]] = set(sorted(above, key=_natural)[: _MOST_NAMES + 1])
    found = []
    for root in family.groups:
        node = root
        while node and not names[node]:
            node = tree.parent[node]
        ordered = sorted(names[node], key=_natural)
        joined = "/".join(ordered[:_MOST_NAMES]) + "/…" * (len(ordered) > _MOST_NAMES)
        found.append(joined if node == root or not joined else f"like:{joined}")
    return found


def _references(family: Family, gene_names: Mapping[str, str]) -> dict[str, str]:
    genes, species = family.tree.tip_names, family.species_tree.tree.tip_names
    named = {gene: gene_names[listed] for gene, listed in match_names(genes, gene_names).items()}
    if not family.options.reference_species:
        return named
    (at,) = find_names([family.options.reference_species], species, "reference species")
    prefix = re.compile(rf"\A{re.escape(species[at])}[\W_](?=.)", re.IGNORECASE)
    own = (gene for gene in genes if family.species_of[gene] == species[at])
    return {gene: named.get(gene) or prefix.sub("", gene) for gene in own}


def _natural(name: str) -> list[str | int]:
    """So that HOXA9 comes before HOXA10."""
    return [int(part) if i % 2 else part for i, part in enumerate(re.split(r"(\d+)", name))]
