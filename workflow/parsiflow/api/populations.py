"""Diversity within and between populations."""

from dataclasses import dataclass
from typing import Any

import pandas

from parsiflow.api.convert import Sequences, from_table, take_populations, to_source
from parsiflow.diversity.analysis import diversity_tables
from parsiflow.loading.load import load_characters
from parsiflow.options.base import parse_options
from parsiflow.options.diversity import DiversityOptions


@dataclass(frozen=True)
class Diversity:
    """The tables of the stage `diversity`, under the names of their files."""

    diversity: pandas.DataFrame
    pairwise: pandas.DataFrame
    amova: pandas.DataFrame
    mismatch: pandas.DataFrame
    expansion: pandas.DataFrame
    haplotypes: pandas.DataFrame


def measure_diversity(
    alignment: Sequences, *, seed: int = 1, threads: int = 1, **options: Any
) -> Diversity:
    """Diversity, tests of neutrality, Φst, an AMOVA and mismatch distributions, by population.

    >>> sequences = {"a": "AAAA", "b": "AAAC", "c": "GGAA", "d": "GGCA"}
    >>> found = measure_diversity(sequences, populations=dict(a="fen", b="fen", c="moor", d="moor"))
    >>> found.diversity[["population", "nucleotide_diversity"]].round(3).values.tolist()
    [['fen', 0.25], ['moor', 0.25], ['all', 0.583]]
    >>> found.pairwise.phi_st.round(3).item()
    0.667
    """
    populations = take_populations(options)
    chosen = parse_options(DiversityOptions, options)
    data = load_characters(to_source(alignment), chosen, populations)
    tables = diversity_tables(data, chosen, seed, threads)
    return Diversity(**{name: from_table(table) for name, table in tables.items()})
