"""Mutation scenarios, and the tests of neutrality that rest on them."""

from collections.abc import Iterator
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

import ete3
import pandas
import tskit

from parsiflow.api.convert import Sequences, from_table, to_alignment
from parsiflow.api.convert_trees import AnyTree, from_tree, to_tree
from parsiflow.core.names import find_names
from parsiflow.core.states import StateMatrix
from parsiflow.core.variants import Haplotypes, alignment_variants
from parsiflow.formats.null_store import NullFolder
from parsiflow.formats.read import read_haplotypes
from parsiflow.formats.sheets import read_states
from parsiflow.formats.treeseq import sample_names, tree_sequence_haplotypes
from parsiflow.neutrality.given_trees import fixed_tree, local_trees
from parsiflow.neutrality.nulls import Nulls
from parsiflow.neutrality.scan import scan, tests_table
from parsiflow.options.base import parse_options
from parsiflow.options.neutrality import NeutralityOptions
from parsiflow.options.scenarios import ScenarioOptions
from parsiflow.scenarios.loci import Loci
from parsiflow.scenarios.tables import scenario_tables
from parsiflow.stages.neutrality import focal_choice, given_genealogies
from parsiflow.stages.scenarios import penalties_of

Change = tuple[str, str, list[str]]


class LocusScenarios:
    """What `enumerate_scenarios` returns.

    `tables` has the stage's tables by name: summary, classes, scenarios, branches and factors.
    `tree` carries the names of inner nodes that they use.
    """

    def __init__(self, loci: Loci, options: ScenarioOptions, seed: int) -> None:
        self._loci = loci
        self.tree: ete3.Tree = from_tree(loci.labelled_tree)
        tables = scenario_tables(loci, options, seed)
        self.tables = {name: from_table(table) for name, table in tables.items()}

    def iterate(self, locus: str, *, seed: int | None = None) -> Iterator[list[Change]]:
        """A locus's scenarios one by one or, given a seed, an endless uniform sample of them.

        A change is (from, to, the nodes below it); several nodes share an added branch.
        """
        (index,) = find_names([locus], self._loci.names, "locus")
        symbols, names = self._loci.symbols[index], self._loci.labelled_tree.names
        if scenarios := self._loci.solve(index):
            for scenario in scenarios if seed is None else scenarios.sample(seed):
                yield [
                    (symbols[m.source], symbols[m.target], [names[v] for v in m.nodes])
                    for m in scenario
                ]


def enumerate_scenarios(
    tree: AnyTree, states: pandas.DataFrame | Sequences, *, seed: int = 1, **options: Any
) -> LocusScenarios:
    """The most parsimonious scenarios. A data frame has samples as its index and loci as columns.

    >>> states = pandas.DataFrame({"snp": list("GGAA")}, index=list("abcd"))
    >>> found = enumerate_scenarios(ete3.Tree("((a,b,c),d);"), states, ancestral="A")
    >>> found.tables["summary"][["locus", "changes", "scenarios"]].values.tolist()
    [['snp', 1.0, 1]]
    >>> next(found.iterate("snp"))
    [('A', 'G', ['a', 'b'])]
    """
    chosen = parse_options(ScenarioOptions, options)
    if isinstance(states, pandas.DataFrame):
        cells = [[_cell(value) for value in row] for row in states.to_numpy(object).tolist()]
        samples, loci = list(map(str, states.index)), list(map(str, states.columns))
        matrix = StateMatrix.of_cells(samples, loci, cells, chosen.iupac)
    elif isinstance(states, str | PathLike):
        matrix = read_states(Path(states), chosen.iupac)
    else:
        matrix = StateMatrix.of_alignment(to_alignment(states))
    return LocusScenarios(Loci(to_tree(tree), matrix, chosen, penalties_of(chosen)), chosen, seed)


def neutrality_tests(
    data: Sequences, *, seed: int = 1, threads: int = 1, **options: Any
) -> pandas.DataFrame:
    """The table of tests.tsv. The option `tree` may also be an ete3 tree or a tree sequence.

    Nulls are saved only if the option `nulls` names a folder.

    >>> tests = neutrality_tests("resources/woodmouse.fasta", null_loci=5000)
    >>> len(tests), bool(tests.p_max.min() > 0.05)
    (56, True)
    """
    is_object = isinstance(options.get("tree"), ete3.TreeNode | tskit.TreeSequence)
    tree = options.pop("tree") if is_object else None
    chosen = parse_options(NeutralityOptions, options)
    path = Path(data) if isinstance(data, str | PathLike) else None
    if path:
        samples = read_haplotypes(path)
    elif isinstance(data, tskit.TreeSequence):
        samples = iter([tree_sequence_haplotypes(data)])
        tree = data if tree is None and chosen.local_trees and not chosen.tree else tree
    else:
        alignment = to_alignment(data)
        samples = iter([Haplotypes(alignment.names, alignment_variants(alignment))])
    if tree is None:
        trees_for = given_genealogies(path, chosen)
    elif isinstance(tree, tskit.TreeSequence):
        trees_for = partial(local_trees, tree, sample_names(tree))
    else:
        trees_for = partial(fixed_tree, to_tree(tree))
    nulls = Nulls(chosen, threads, NullFolder(chosen.nulls) if chosen.nulls else None)
    results = list(scan(samples, focal_choice(chosen), trees_for, nulls, chosen, seed))
    return from_table(tests_table(results))


def _cell(value: object) -> str:
    """A column of whole numbers with a gap in it comes as floats."""
    return "" if pandas.isna(value) else f"{value:g}" if isinstance(value, float) else str(value)
