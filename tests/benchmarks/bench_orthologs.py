"""Groups of orthologs beside Possvm, on curated families.

Precision and recall count the pairs of genes that share a group, and are averaged over the trees.
"""

from collections import Counter
from math import comb
from statistics import fmean

from harness import OUT, PARSIFLOW, SCRATCH, arguments, heading, measure, row

from support import read_tsv

HOMEOBOXES = {"ANTP": "antp", "PRD": "prds", "TALE": "tale"}


def pairs(labels):
    return sum(comb(size, 2) for size in Counter(labels).values())


def among_curated(group_of, family_of):
    genes = [gene for gene in family_of if gene in group_of]
    shared = pairs((group_of[gene], family_of[gene]) for gene in genes)
    return shared / pairs(map(group_of.get, genes)), shared / pairs(map(family_of.get, genes))


def around_one(group_of, members, outgroups):
    """Of the curated species, the pairs with at least one gene among the members."""
    group_of = {g: group for g, group in group_of.items() if g.split("_")[0] not in outgroups}
    inside = [group_of[gene] for gene in members if gene in group_of]
    outside = [group for gene, group in group_of.items() if gene not in members]
    found = pairs(group_of.values()) - pairs(outside)
    return pairs(inside) / found if found else 1, pairs(inside) / comb(len(inside), 2)


def f_measure(scores):
    precision, recall = map(fmean, zip(*scores, strict=True))
    return f"{2 * precision * recall / (precision + recall):.3f}"


def our_groups(tree, species, *flags):
    usage = measure(PARSIFLOW, "miphy", tree, species, *flags, "--no-figures", "--out", OUT)
    return {gene["gene"]: gene["group"] for gene in read_tsv(OUT / "genes.tsv")}, usage.cpu


def their_groups(possvm, tree, *flags):
    usage = measure(*possvm, "-i", tree, "-o", SCRATCH, "-p", "peer", "-skipprint", *flags)
    genes = read_tsv(SCRATCH / "peer.ortholog_groups.csv")
    return {gene["gene"]: gene["orthogroup"] for gene in genes}, usage.cpu


def compare(name, theirs, ours):
    """Each is a list of a score and a time."""
    seconds = [sum(cpu for _, cpu in runs) for runs in (theirs, ours)]
    scores = [f_measure(score for score, _ in runs) for runs in (theirs, ours)]
    row(name, *scores, *(f"{s:.3g} s" for s in seconds), f"{seconds[0] / seconds[1]:.1f}×")


def homeobox_files(data, name):
    folder = data / "homeobox-test"
    table = folder / f"results_evaluation/reference.{HOMEOBOXES[name]}_all_ite_mcl.csv"
    family_of = {gene["sseqid"]: gene["refOG"] for gene in read_tsv(table)}
    tree = folder / f"results_trees/{name}.genes.iqtree.treefile"
    return tree, folder / "taxon_sampling.newick", family_of


def homeoboxes(possvm, data):
    """Possvm runs as in its paper: with iterative rooting here, and its defaults on the RefOGs."""
    for name in HOMEOBOXES:
        tree, species, family_of = homeobox_files(data, name)
        runs = (
            their_groups(possvm, tree, "-itermidroot", 10),
            our_groups(tree, species, "--grouping", "orthologs"),
        )
        compare(name, *([(among_curated(groups, family_of), cpu)] for groups, cpu in runs))


def refogs(possvm, data):
    """Each program starts anew for each tree."""
    folder, theirs, ours = data / "orthobench-test", [], []
    outgroups = (folder / "outgroups.txt").read_text().split()
    curated = [line.split() for line in (folder / "refOGs.csv").read_text().splitlines()]
    for tree in sorted(folder.glob("orthobench_trees/raw/*.tre")):
        members = {gene for name, gene in curated if name == tree.stem}
        for runs, (groups, cpu) in (
            (theirs, their_groups(possvm, tree)),
            (ours, our_groups(tree, folder / "species_tree.newick", "--grouping", "orthologs")),
        ):
            runs.append((around_one(groups, members, outgroups), cpu))
    for name, step in (
        ("odd", slice(0, None, 2)),
        ("even", slice(1, None, 2)),
        ("all", slice(None)),
    ):
        compare(f"RefOGs, {name}", theirs[step], ours[step])


def other_settings(data):
    settings = {f"`--root {root}`": ["--root", root] for root in ("keep", "midpoint", "score")}
    settings["Bilateria's orthologs"] = ["--grouping", "orthologs", "--clade", "Hsap,Dmel"]
    heading("F", *settings, "Orthologs from sequences")
    for name in HOMEOBOXES:
        tree, species, family_of = homeobox_files(data, name)
        runs = [our_groups(tree, species, *flags) for flags in settings.values()]
        scores = [f_measure([among_curated(groups, family_of)]) for groups, _ in runs]
        sequences = tree.with_name(f"{name}.genes.fasta")
        groups, cpu = our_groups(sequences, species, "--grouping", "orthologs")
        row(name, *scores, f"{f_measure([among_curated(groups, family_of)])}, in {cpu:.0f} s")


if __name__ == "__main__":
    given = arguments(
        __doc__,
        possvm="the command that runs possvm.py",
        data_dir="a copy of the repository xgrau/possvm-orthology-benchmarking",
    )
    heading("Set", "Possvm's F", "Our F", "Possvm", "parsiflow", "Ratio")
    homeoboxes(given.possvm, given.data_dir)
    refogs(given.possvm, given.data_dir)
    other_settings(given.data_dir)
