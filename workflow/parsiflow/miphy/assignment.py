"""Which species each gene belongs to."""

import re
from collections.abc import Mapping, Sequence

from parsiflow.core.errors import InputError, listing
from parsiflow.core.names import extract, match_names

_MOST_LISTED = 200


def assign_species(
    genes: Sequence[str],
    species: Sequence[str],
    table: Mapping[str, str] | None,
    pattern: str | None,
) -> dict[str, str]:
    """By the pattern or the table; with neither, by the species that a gene's name starts with."""
    if pattern:
        stated = extract(pattern, genes)
    elif table:
        stated = {gene: table[listed] for gene, listed in match_names(genes, table).items()}
    else:
        stated = _by_prefix(genes, species)
    known = match_names(stated.values(), species)
    problems = []
    if unmapped := [gene for gene in genes if gene not in stated]:
        problems.append(f"genes without a species: {listing(unmapped, _MOST_LISTED)}")
    if unknown := sorted({name for name in stated.values() if name not in known}):
        problems.append(f"species not in the species tree: {listing(unknown, _MOST_LISTED)}")
    if problems:
        raise InputError("; ".join(problems))
    return {gene: known[name] for gene, name in stated.items()}


def _by_prefix(genes: Sequence[str], species: Sequence[str]) -> dict[str, str]:
    """The longest prefix wins. OrthoFinder writes `species_gene`, with underscores for dots."""

    def plain(name: str) -> str:
        return re.sub(r"[\W_]", "_", name.lower())

    by_plain = {plain(name): name for name in species}
    found = {}
    for gene in genes:
        name = plain(gene)
        while name and name not in by_plain:
            name = name.rpartition("_")[0]
        if name:
            found[gene] = by_plain[name]
    return found
