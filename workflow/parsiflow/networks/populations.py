"""Giving sequences their populations, from a table or from a pattern in their names."""

from collections.abc import Mapping
from dataclasses import replace

from parsiflow.core.alignment import Alignment
from parsiflow.core.errors import InputError, caution, listing
from parsiflow.core.names import extract, match_names

# By sample and population, its count; None where the table has no counts.
PopulationTable = Mapping[str, Mapping[str, int | None]]


def with_populations(
    alignment: Alignment, table: PopulationTable | None, pattern: str | None
) -> Alignment:
    """A table or a pattern replaces the populations that the file itself gave."""
    if pattern:
        table = {name: {place: None} for name, place in extract(pattern, alignment.names).items()}
        if not table:
            raise InputError(f"population_pattern matches no name, such as '{alignment.names[0]}'")
    if table is None:
        return alignment
    # A FASTA header's first word is its id, and the rest a description.
    first_words = {name: name.split()[0] for name in alignment.names}
    matches = {name: word for name, word in first_words.items() if word in table}
    matches |= match_names(alignment.names, table)
    if not matches:
        examples = listing(alignment.names, 3)
        raise InputError(f"no sample in the table is in the data, which has {examples}")
    if unlisted := [name for name in alignment.names if name not in matches]:
        caution(f"These sequences have no population: {listing(unlisted)}.")
    if absent := sorted(set(table) - set(matches.values())):
        caution(f"These samples have a population but no sequence: {listing(absent)}.")
    frequencies = {}
    for name in alignment.names:
        total = alignment.individuals(name)
        stated = table[matches[name]] if name in matches else {"": None}
        frequencies[name] = {place: total if n is None else n for place, n in stated.items()}
    return replace(alignment, frequencies=frequencies)
