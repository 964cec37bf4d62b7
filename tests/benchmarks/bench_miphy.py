"""Gene family clustering beside MIPhy, on very large trees, and on a batch."""

import numpy as np
from harness import OUT, PARSIFLOW, SCRATCH, arguments, heading, measure, ours, row

from parsiflow.core.tree import Tree
from parsiflow.formats.miphy_info import format_species_info
from parsiflow.formats.trees.newick import format_newick
from parsiflow.options.simulation import SimulateOptions
from parsiflow.simulation.families import simulated_family
from support import REFERENCE, caterpillar, random_tree, read_tsv

GENES, SPECIES, FAMILIES = 100_000, 200, 5000


def beside(miphy):
    files = REFERENCE / "miphy/sim5000.nwk", REFERENCE / "miphy/sim5000_info.txt"
    peer = measure(*miphy, *files, "-r", SCRATCH / "peer.csv")
    heading("Spread", "MIPhy", "parsiflow", "Ratio")
    for spread in ("mds", "tree"):
        own = ours("miphy", *files, "--spread", spread)
        row(spread, peer, own, peer.ratio_to(own))


def write_family(genes: Tree, species: Tree, species_of):
    files = SCRATCH / "genes.nwk", SCRATCH / "info.txt"
    files[0].write_text(format_newick(genes))
    files[1].write_text(format_species_info(species, species_of))
    return files


def large():
    rng = np.random.default_rng(1)
    options = SimulateOptions(model="family", species=SPECIES, groups=GENES // SPECIES, loss=0.3)
    family = simulated_family(options, 1)
    names = [f"g{i}" for i in range(GENES)]
    shuffled = dict(zip(names, rng.choice(family.species_tree.tip_names, GENES), strict=True))
    heading("Gene tree", "Genes", "parsiflow")
    for shape, tree, species_of in (
        ("simulated", family.gene_tree, family.species_of),
        ("random", random_tree(rng, GENES, names=names), shuffled),
        ("caterpillar", caterpillar(names), shuffled),
    ):
        files = write_family(tree, family.species_tree, species_of)
        row(shape, f"{len(tree.tips):,}", ours("miphy", *files, "--spread", "tree", repeats=1))
    refusal = measure(PARSIFLOW, "miphy", *files, "--out", OUT, exit_code=2)
    row("caterpillar, refused by `mds`", f"{GENES:,}", refusal)


def batch():
    options, folder = SimulateOptions(model="family", groups=4), SCRATCH / "families"
    species = simulated_family(options, 0).species_tree
    folder.mkdir()
    for seed in range(FAMILIES):
        genes = simulated_family(options, seed, species).gene_tree
        (folder / f"{seed}.nwk").write_text(format_newick(genes))
    (SCRATCH / "species.nwk").write_text(format_newick(species))
    own = ours("miphy", folder, SCRATCH / "species.nwk", repeats=1)
    row(f"a folder of {FAMILIES:,}, with `mds`", f"{len(read_tsv(OUT / 'genes.tsv')):,}", own)


if __name__ == "__main__":
    beside(arguments(__doc__, miphy="the command that runs miphy.py").miphy)
    large()
    batch()
