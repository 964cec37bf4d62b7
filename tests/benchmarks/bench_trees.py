"""The parsimony search beside phangorn's pratchet at its defaults."""

from harness import OUT, arguments, heading, measure, ours, row

from support import read_tsv

PRATCHET = (
    "library(phangorn); set.seed(1); d <- read.phyDat(commandArgs(TRUE)[1], format = 'fasta');"
    "cat(min(parsimony(pratchet(d, trace = 0), d)))"
)

if __name__ == "__main__":
    given = arguments(
        __doc__,
        rscript="the command that runs Rscript, with phangorn installed",
        data_dir="a folder with bench100.fasta and bench500.fasta",
    )
    heading("File", "phangorn's length", "Ours", "phangorn", "parsiflow", "Ratio")
    for name in ("bench100", "bench500"):
        path = given.data_dir / f"{name}.fasta"
        peer, own = measure(*given.rscript, "-e", PRATCHET, path), ours("trees", path)
        length = read_tsv(OUT / "summary.tsv")[0]["length"]
        row(name, peer.output.split()[-1], length, peer, own, peer.ratio_to(own))
