"""ARG inference against exact minima and against the true local trees."""

from statistics import fmean
from typing import cast

import numpy as np
import tskit

from parsiflow.arg.data import Biallelic, to_biallelic
from parsiflow.arg.front import Front, infer_front
from parsiflow.core.alphabets import DIGITS
from parsiflow.core.characters import Characters
from parsiflow.core.errors import InputError
from parsiflow.core.fingerprint import library_seed
from parsiflow.core.samples import Samples
from parsiflow.formats.demes_model import read_demes
from parsiflow.options.arg import ArgOptions
from parsiflow.options.studies import ArgMethodOptions
from parsiflow.simulation.alignments import simulated_alignment
from parsiflow.simulation.loci import LocusSimulator
from parsiflow.simulation.truth import locus_tree_sequence
from parsiflow.studies.batch import Metrics, Stopwatch, Trial
from parsiflow.studies.design import Cell


def prepare(cell: Cell) -> Trial:
    options, demes = cast(ArgMethodOptions, cell.options), read_demes(cell.simulate.demes)
    simulate_locus = LocusSimulator(cell.simulate, demes)

    def simulate(seed: int) -> tuple[Characters, tskit.TreeSequence]:
        if cell.simulate.model == "alignment":
            return simulated_alignment(cell.simulate, seed, demes)
        truth = locus_tree_sequence(simulate_locus(seed))
        if not truth.num_sites:
            raise InputError("no site varies")
        characters = (truth.genotype_matrix().T + ord("0")).astype(np.uint8)
        names = [f"n{sample}" for sample in range(truth.num_samples)]
        return Characters(Samples(names), characters, DIGITS, positions=truth.sites_position), truth

    def trial(seed: int, stopwatch: Stopwatch) -> Metrics:
        alignment, truth = simulate(seed)
        data = to_biallelic(alignment, options)
        metrics: Metrics = {}
        if options.tool == "tsinfer":
            with stopwatch.running():
                inferred = _tsinfer(data)
        else:
            with stopwatch.running():
                front = infer_front(data, options, seed)
            metrics = _against_minima(front, cell.metrics, seed)
            inferred = front.tree_sequence(front.solutions[-1])
        if "kc_distance" in cell.metrics:
            metrics["kc_distance"] = kc_distance(truth, inferred, data.positions, seed)
        return metrics

    return trial


def _against_minima(front: Front, wanted: tuple[str, ...], seed: int) -> Metrics:
    """A minimum counts as known only where branch and bound proves it."""
    tree, last = front.solutions[0], front.solutions[-1]
    metrics: Metrics = {}
    if not last.flips:
        metrics["recombinations"] = last.recombinations
        if {"minimum_known", "reaches_minimum", "excess"} & set(wanted):
            best = infer_front(front.data, ArgOptions(recurrent=False), seed)
            metrics["minimum_known"] = best.is_proven(best.solutions[-1])
            if metrics["minimum_known"]:
                excess = last.recombinations - best.proven_bound
                metrics |= {"excess": excess, "reaches_minimum": excess == 0}
    if not tree.recombinations and "reaches_parsimony" in wanted:
        best = infer_front(front.data, ArgOptions(recombination_cost=float("inf")), seed)
        if best.tree_is_proven:
            metrics["reaches_parsimony"] = tree.flips == best.solutions[0].flips
    return metrics


def kc_distance(
    truth: tskit.TreeSequence, inferred: tskit.TreeSequence, positions: np.ndarray, seed: int
) -> float:
    """The mean over sites of the topological distance. Polytomies are resolved at random."""
    true_tree = truth.simplify().first(sample_lists=True)
    tree = inferred.simplify().first(sample_lists=True)
    known: dict[tuple[int, int], float] = {}
    distances = []
    for position in positions.tolist():
        true_tree.seek(min(position, np.nextafter(truth.sequence_length, 0)))
        tree.seek(position)
        if (key := (true_tree.index, tree.index)) not in known:
            resolved = tree
            if tree.num_children_array.max() > 2:
                resolved = tree.split_polytomies(random_seed=library_seed(seed), sample_lists=True)
            known[key] = true_tree.kc_distance(resolved)
        distances.append(known[key])
    return fmean(distances)


def _tsinfer(data: Biallelic) -> tskit.TreeSequence:
    import tsinfer

    with tsinfer.SampleData(sequence_length=data.positions[-1] + 1) as samples:
        for position, genotypes in zip(data.positions, data.matrix.T, strict=True):
            samples.add_site(position, genotypes)
    return tsinfer.infer(samples, record_provenance=False)
