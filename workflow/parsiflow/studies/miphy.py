"""MIPhy's groups and events against those of simulated families."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from math import comb
from typing import cast

from parsiflow.formats.trees.files import read_tree
from parsiflow.miphy.prepare import prepare_family
from parsiflow.miphy.species import Events, SpeciesTree
from parsiflow.options.miphy import MiphyOptions
from parsiflow.simulation.families import simulated_family
from parsiflow.studies.batch import Metrics, Stopwatch, Trial
from parsiflow.studies.design import Cell

_ERRORS = ("incongruence_error", "duplication_error", "loss_error")


def prepare(cell: Cell) -> Trial:
    options = cast(MiphyOptions, cell.options)
    species_tree = read_tree(cell.simulate.species_tree) if cell.simulate.species_tree else None

    def trial(seed: int, stopwatch: Stopwatch) -> Metrics:
        truth = simulated_family(cell.simulate, seed, species_tree)
        with stopwatch.running():
            species = SpeciesTree(truth.species_tree)
            family = prepare_family(truth.gene_tree, species, truth.species_of, options)
            groups = family.members(family.groups)
        metrics = grouping_metrics(groups, truth.group_of)
        surviving = set(truth.group_of.values())
        for i, (event, metric) in enumerate(zip(Events._fields, _ERRORS, strict=True)):
            inferred = sum(family.reconciled.as_group[node][i] for node in family.groups)
            true = sum(truth.events[group - 1][event] for group in surviving)
            metrics[metric] = (inferred - true) / len(surviving)
        return metrics

    return trial


def grouping_metrics(groups: Sequence[Collection[str]], group_of: Mapping[str, int]) -> Metrics:
    true_sizes = Counter(group_of.values())
    overlaps = [Counter(group_of[gene] for gene in group) for group in groups]
    shared = _pairs(size for overlap in overlaps for size in overlap.values())
    grouped, true = _pairs(map(len, groups)), _pairs(true_sizes.values())
    whole = sum(len(overlap) == 1 and overlap.items() <= true_sizes.items() for overlap in overlaps)
    return {
        "groups_recovered": whole / len(true_sizes),
        "pair_precision": shared / grouped if grouped else None,
        "pair_recall": shared / true if true else None,
    }


def _pairs(sizes: Iterable[int]) -> int:
    return sum(comb(size, 2) for size in sizes)
