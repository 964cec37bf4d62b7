"""The parsimony search and its bootstrap beside MPBoot's, with lengths checked by phangorn."""

import re

import numpy as np
from genomes import write_genomes
from harness import OUT, PARSIFLOW, SCRATCH, arguments, heading, measure, ours, row

from parsiflow.formats.trees.files import read_tree, read_trees
from parsiflow.trees.consensus import SplitCounts
from support import read_data, read_tsv

SEARCHED = ("59", "101", "140", "150", "218", "354", "500", "628", "714")
# Sankoff's recursion takes polytomies as they stand.
SCORE = (
    "library(phangorn); a <- commandArgs(TRUE); d <- read.phyDat(a[1], 'fasta', a[3]);"
    "cat(parsimony(read.tree(a[2]), d, method = 'sankoff'))"
)
STANDARD_BOOTSTRAP = (
    "library(phangorn); a <- commandArgs(TRUE); set.seed(1); d <- read.phyDat(a[1], 'fasta');"
    "search <- function(x) optim.parsimony(random.addition(x), x, trace = 0);"
    "write.tree(bootstrap.phyDat(d, search, bs = 100), a[2])"
)


def as_fasta(path):
    """phangorn does not take X for an unknown base."""
    data, fasta = read_data(path), SCRATCH / "data.fasta"
    kind, unknown = ("AA", "X") if data.alphabet.kind == "protein" else ("DNA", "N")
    rows = (data.sequence(row).replace("X", unknown) for row in range(len(data.names)))
    fasta.write_text("".join(f">{n}\n{s}\n" for n, s in zip(data.names, rows, strict=True)))
    return fasta, kind


def mpboot(given, path, *words):
    prefix = SCRATCH / f"{path.stem}{len(words)}"
    return measure(*given.mpboot, "-s", path, "-seed", 1, "-pre", prefix, *words)


def summary():
    return read_tsv(OUT / "summary.tsv")[0]


def searches(given):
    heading("Taxa", "MPBoot's length", "Ours", "Rescored", "Hits", "MPBoot", "parsiflow", "Ratio")
    for name in SEARCHED:
        path = given.data_dir / f"{name}.phy"
        peer, own, (fasta, kind) = mpboot(given, path), ours("trees", path), as_fasta(path)
        rescored = measure(*given.rscript, "-e", SCORE, fasta, OUT / "tree.nwk", kind).output
        theirs = re.search(r"BEST SCORE FOUND : (\d+)", peer.output)
        lengths = theirs[1] if theirs else "", summary()["length"], rescored
        row(
            name,
            *lengths,
            "{hits} of {searches}".format(**summary()),
            peer,
            own,
            peer.ratio_to(own),
        )


def bootstraps(given):
    heading("Taxa", "MPBoot", "parsiflow", "Ratio")
    path = given.data_dir / "218.phy"
    peer = mpboot(given, path, "-bb", 1000)
    own = ours("trees", path, "--bootstrap", 1000, repeats=1)
    row(path.stem, peer, own, peer.ratio_to(own))


def agreement(given):
    heading("Taxa", "Correlation with phangorn's supports", "Ours less theirs")
    path, theirs = given.data_dir / "218.phy", SCRATCH / "standard.nwk"
    ours("trees", path, "--bootstrap", 200, repeats=1)
    measure(*given.rscript, "-e", STANDARD_BOOTSTRAP, as_fasta(path)[0], theirs)
    best, files = read_tree(OUT / "tree.nwk"), (OUT / "replicates.nwk", theirs)
    shares = np.array([SplitCounts(read_trees(file)).percentages(best) for file in files])
    row(path.stem, f"{np.corrcoef(shares)[0, 1]:.3f}", f"{np.mean(shares[0] - shares[1]):+.1f}")


def genomes():
    heading("Genomes", "The true tree's length", "Ours", "parsiflow")
    true_length = write_genomes(path := SCRATCH / "genomes.fasta")
    own = measure(PARSIFLOW, "trees", path, "--no-figures", "--out", OUT)
    row("20,000 of 30 kb", true_length, summary()["length"], own)


if __name__ == "__main__":
    given = arguments(
        __doc__,
        mpboot="the command that runs MPBoot's AVX build",
        rscript="the command that runs Rscript, with phangorn installed",
        data_dir="matrices of stamatak/test-Datasets, such as 500.phy; X for * in 140",
    )
    searches(given)
    bootstraps(given)
    agreement(given)
    genomes()
