"""The curated families of xgrau/possvm-orthology-benchmarking, and scores of groups against them.

Precision and recall count the pairs of genes that share a group, and are averaged over the trees.
"""

from collections import Counter
from math import comb
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

import harness  # noqa: F401  It puts the tests' helpers on the path.

from support import read_tsv

HOMEOBOXES = {"ANTP": "antp", "PRD": "prds", "TALE": "tale"}
BILATERIA = ["Hsap", "Dmel"]
DATA_DIR = "a copy of the repository xgrau/possvm-orthology-benchmarking"


class RefOG(NamedTuple):
    """Its tree has other genes too. Those of the `uncurated` species may or may not belong."""

    tree: Path
    species: Path
    members: set[str]
    uncurated: list[str]

    def is_curated(self, gene):
        return gene.split("_")[0] not in self.uncurated


def refogs(data):
    folder = data / "orthobench-test"
    uncurated = (folder / "outgroups.txt").read_text().split()
    curated = [line.split() for line in (folder / "refOGs.csv").read_text().splitlines()]
    found = []
    for tree in sorted(folder.glob("orthobench_trees/raw/*.tre")):
        members = {gene for name, gene in curated if name == tree.stem}
        found.append(RefOG(tree, folder / "species_tree.newick", members, uncurated))
    return found


def homeobox_files(data, name):
    folder = data / "homeobox-test"
    table = folder / f"results_evaluation/reference.{HOMEOBOXES[name]}_all_ite_mcl.csv"
    family_of = {gene["sseqid"]: gene["refOG"] for gene in read_tsv(table)}
    tree = folder / f"results_trees/{name}.genes.iqtree.treefile"
    return tree, folder / "taxon_sampling.newick", family_of


def pairs(labels):
    return sum(comb(size, 2) for size in Counter(labels).values())


def among_known(group_of, family_of):
    genes = [gene for gene in family_of if gene in group_of]
    shared = pairs((group_of[gene], family_of[gene]) for gene in genes)
    found, true = pairs(map(group_of.get, genes)), pairs(map(family_of.get, genes))
    return shared / found if found else 1, shared / true if true else 1


def around_one(group_of, refog):
    """Of the curated species, the pairs with at least one gene among the members."""
    group_of = {gene: group for gene, group in group_of.items() if refog.is_curated(gene)}
    inside = [group_of[gene] for gene in refog.members if gene in group_of]
    outside = [group for gene, group in group_of.items() if gene not in refog.members]
    found = pairs(group_of.values()) - pairs(outside)
    return pairs(inside) / found if found else 1, pairs(inside) / comb(len(inside), 2)


def jaccards(group_of, family_of):
    """For each gene of both, the Jaccard index between its group and its family."""
    places = {gene: (group_of[gene], family_of[gene]) for gene in group_of if gene in family_of}
    shared = Counter(places.values())
    groups, families = map(Counter, zip(*places.values(), strict=True))
    return {
        gene: shared[a, b] / (groups[a] + families[b] - shared[a, b])
        for gene, (a, b) in places.items()
    }


def f_measure(scores):
    precision, recall = map(fmean, zip(*scores, strict=True))
    return f"{2 * precision * recall / (precision + recall):.3f}"
