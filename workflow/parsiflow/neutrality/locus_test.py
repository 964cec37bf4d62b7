"""The Max and Tot tests at one locus."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from parsiflow.core.variants import MISSING
from parsiflow.neutrality.classical import classical_statistics, classical_tests
from parsiflow.neutrality.flanks import Flank, Locus
from parsiflow.neutrality.focal import GUESSED
from parsiflow.neutrality.given_trees import GivenTree
from parsiflow.neutrality.nulls import MaxTotNull, Nulls, like_evidence
from parsiflow.options.neutrality import NeutralityOptions
from parsiflow.scenarios.solve import Classes, Scenarios
from parsiflow.trees.snp_tree import compatible_snps, snp_genealogy

THIN_NULL = 100  # effective loci
_DRAWS = 1000
_MOST_ALLELES = 30
_FEWEST_SAMPLES = 4


@dataclass
class LocusResult:
    """A row of the table of tests, and the scenarios and the null behind it."""

    row: dict[str, Any]
    scenarios: Scenarios | None = None
    null: MaxTotNull | None = None


def nearest_compatible(flank: Flank, position: float, options: NeutralityOptions) -> Flank:
    order = np.argsort(np.abs(flank.positions - position), kind="stable")
    sides = (flank.positions[order] > position).astype(np.int64)
    taken = np.sort(
        order[
            compatible_snps(flank.carriers[order], sides, options.max_conflicts, options.max_snps)
        ]
    )
    return Flank(*(values[taken] for values in flank))


def assess_locus(
    locus: Locus, given: GivenTree | None, nulls: Nulls, options: NeutralityOptions, seed: int
) -> LocusResult:
    variant, genotypes, samples = locus.variant, locus.genotypes, len(locus.ingroup)
    flank = nearest_compatible(locus.flank, variant.position, options)
    snps, root_guessed = len(flank.positions), bool(2 * flank.guessed.sum() > len(flank.guessed))
    parent, on_branch = snp_genealogy(flank.carriers, samples)
    is_called = genotypes != MISSING
    called = int(is_called.sum())
    span = (given and given.span) or (flank.positions[[0, -1]].tolist() if snps else (None, None))
    row = {
        "locus": variant.name,
        "chromosome": variant.chromosome,
        "position": variant.position,
        "samples": called,
        "mutants": int(np.sum(genotypes[is_called] != locus.ancestral)),
        "ancestral": (*variant.alleles, options.ancestral)[locus.ancestral],
        "ancestral_source": locus.ancestral_source,
        "genealogy": "given" if given else "snps",
        "window_start": span[0],
        "window_end": span[1],
        "snps": snps,
        "snp_positions": flank.positions,
    }
    if options.classical and snps and samples >= _FEWEST_SAMPLES:
        carriers = np.bitwise_count(flank.carriers).sum(axis=1, dtype=np.int64)
        observed = classical_statistics(carriers, parent[-samples:], on_branch[-samples:])
        row |= classical_tests(
            observed,
            nulls.classical(like_evidence(samples, samples, snps, None, root_guessed, False)),
        )

    alleles, states = np.unique(np.r_[locus.ancestral, genotypes[is_called]], return_inverse=True)
    if called < _FEWEST_SAMPLES or len(alleles) > _MOST_ALLELES:
        reason = (
            f"fewer than {_FEWEST_SAMPLES} samples called"
            if called < _FEWEST_SAMPLES
            else f"over {_MOST_ALLELES} alleles"
        )
        return LocusResult(row | {"reason": reason})
    tips = given.node_of[locus.ingroup] if given else np.arange(len(parent) - samples, len(parent))
    parent = given.parent if given else parent
    masks = np.zeros(len(parent), np.int32)
    masks[tips[is_called]] = 1 << states[1:]
    scenarios = Scenarios(parent, masks, int(states[0]))
    classes = scenarios.classes(_DRAWS, seed)
    testable = {key: count for key, count in classes.counts.items() if key[0] >= 2}
    row |= _summary(classes, testable) | {"scenarios": scenarios.count}
    if not testable:
        reason = "fewer than 2 forward mutations" if row["mutants"] else "no mutants"
        return LocusResult(row | {"reason": reason}, scenarios)
    if not (given or snps):
        return LocusResult(row | {"reason": "no flanking SNP to build a genealogy from"}, scenarios)
    branches = given.inner_branches(locus.ingroup[is_called]) if given else None
    null = nulls.max_tot(
        like_evidence(
            samples, called, snps, branches, root_guessed, locus.ancestral_source == GUESSED
        )
    )
    return LocusResult(row | _p_values(testable, null), scenarios, null)


def _mean(counts: dict[Any, int], values: Any) -> list[float]:
    total = sum(counts.values())
    return (
        np.array([count / total for count in counts.values()]) @ np.array(values, float)
    ).tolist()


def _summary(classes: Classes, testable: dict[Any, int]) -> dict[str, Any]:
    """Means over the testable scenarios, or over all if there is none."""
    counts = testable or classes.counts
    row = dict(zip(("m", "max", "tot"), _mean(counts, list(counts)), strict=True))
    return row | {
        "testable_share": sum(testable.values()) / classes.counts.total(),
        "exact": classes.exact,
    }


def _p_values(testable: dict[Any, int], null: MaxTotNull) -> dict[str, Any]:
    sizes = [null.size(m) for m, _, _ in testable]
    if not any(sizes):
        return {
            "null_loci": 0,
            "reason": "no null locus has this M; raise null_loci or set theta_mu",
        }
    p_max, p_tot = _mean(testable, [null.p_values(*key) for key in testable])
    return {
        "p_max": p_max,
        "p_tot": p_tot,
        "null_loci": round(min(sizes)),
        "thin_null": min(sizes) < THIN_NULL,
    }
