"""Diversity and AMOVA of 30 populations beside pegas, with 1,000 permutations."""

import msprime
import numpy as np
from harness import OUT, SCRATCH, arguments, heading, measure, ours, row

from support import read_tsv

POPULATIONS, LENGTH, PERMUTATIONS = 30, 1000, 1000
# The statistics of each population and the one AMOVA: pegas has no pairwise Φst, nor Fs.
PEGAS = f"""
suppressMessages(library(pegas))
files <- commandArgs(TRUE)
x <- read.dna(files[1], "fasta")
population <- factor(read.table(files[2])[[2]])
for (one in split(seq_len(nrow(x)), population)) c(hap.div(x[one, ]), nuc.div(x[one, ]))
d <- dist.dna(x, "N")
variance <- amova(d ~ population, is.squared = TRUE, nperm = {PERMUTATIONS})$varcomp$sigma2
cat(variance[1] / sum(variance))
"""


def write_case(sequences, theta, missing=0.0):
    rng = np.random.default_rng(1)
    places = np.arange(sequences) * POPULATIONS // sequences
    ancestry = msprime.sim_ancestry(
        dict(enumerate(np.bincount(places).tolist())),
        demography=msprime.Demography.island_model([1] * POPULATIONS, 0.1),
        ploidy=1,
        sequence_length=LENGTH,
        random_seed=1,
    )
    truth = msprime.sim_mutations(ancestry, theta / 2 / LENGTH, random_seed=1)
    bases = np.array(
        [list(sequence) for sequence in truth.alignments(reference_sequence="A" * LENGTH)]
    )
    bases[rng.random(bases.shape) < missing] = "N"
    (SCRATCH / "x.fasta").write_text("".join(f">s{i}\n{''.join(r)}\n" for i, r in enumerate(bases)))
    (SCRATCH / "x.tsv").write_text("".join(f"s{i}\tp{place}\n" for i, place in enumerate(places)))
    return SCRATCH / "x.fasta", SCRATCH / "x.tsv"


if __name__ == "__main__":
    rscript = arguments(__doc__, rscript="An Rscript that finds pegas.").rscript
    (script := SCRATCH / "pegas.R").write_text(PEGAS)
    heading("Sequences", "Missing", "Haplotypes", "pegas", "parsiflow", "Ratio", "Φst: pegas, ours")
    for sequences, theta, missing in ((600, 0.5, 0), (5000, 5, 0), (5000, 5, 0.02)):
        data, table = write_case(sequences, theta, missing)
        usage = ours("diversity", data, "--populations", table, repeats=1)
        haplotypes = read_tsv(OUT / "diversity.tsv")[-1]["haplotypes"]
        phi = float(read_tsv(OUT / "amova.tsv")[0]["value"])
        cells = ["", usage, "", f"{phi:.4f}"]
        if not missing:
            peer = measure(*rscript, script, data, table, limit=60)
            theirs = f"{float(peer.output):.4f}, " if peer.finished else ""
            cells = [peer, usage, peer.ratio_to(usage), f"{theirs}{phi:.4f}"]
        row(f"{sequences:,}", f"{missing:.0%}", haplotypes, *cells)
