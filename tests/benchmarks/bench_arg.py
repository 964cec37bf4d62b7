"""ARG inference beside KwARG, on the reference matrices and on a large one."""

import math

import msprime
from harness import OUT, SCRATCH, arguments, heading, measure, ours, row

from support import REFERENCE, read_tsv

DATA = REFERENCE / "arg"
NO_FLIPS = ("-S-1", "-M-1")


def our_front():
    return {
        int(r["recombinations"]): int(r["sequencing_errors"]) + int(r["recurrent_mutations"])
        for r in read_tsv(OUT / "front.tsv")
    }


def kwarg_points(output):
    header, *lines = (line.split() for line in output.splitlines())
    runs = (dict(zip(header, line, strict=False)) for line in lines)
    return [(int(r["R"]), int(r["SE"]) + int(r["RM"])) for r in runs if r["R"] != "NA"]


def pareto(points):
    front = {}
    for recombinations, flips in sorted(points):
        if flips < min(front.values(), default=math.inf):
            front[recombinations] = flips
    return front


def verdict(front, theirs):
    """Against the points of KwARG's run here and of the reference table together."""
    if pareto([*front.items(), *theirs]) != front:
        return "**worse**"
    return "equal" if pareto(theirs) == front else "better"


def spelt(front):
    return " ".join(f"{r}:{flips}" for r, flips in front.items())


def mixed(kwarg):
    heading("File", "Events", "KwARG's front", "Ours", "Verdict", "KwARG", "parsiflow", "Ratio")
    for case in read_tsv(DATA / "mixed.tsv"):
        path, only = DATA / case["file"], case["costs"] == "recombination-only"
        peer = measure(*kwarg, f"-Q{case['runs']}", *NO_FLIPS * only, stdin=path)
        own = ours("arg", path, *["--no-recurrent"] * only)
        points, front = kwarg_points(peer.output), our_front()
        listed = [tuple(map(int, p.split(":"))) for p in case["kwarg_front_R:SE+RM"].split()]
        fronts = spelt(pareto(points)), spelt(front), verdict(front, points + listed)
        row(path.stem, "recombination" if only else "all", *fronts, peer, own, peer.ratio_to(own))


def full_fronts():
    heading("File", "Points on the full front", "parsiflow")
    for path in sorted(DATA.glob("mixed_*.txt")):
        own = ours("arg", path, repeats=1)
        row(path.stem, len(our_front()), own)


def exact():
    cases, matched, proven, slowest = read_tsv(DATA / "exact.tsv"), [], 0, 0.0
    for case in cases:
        slowest = max(slowest, ours("arg", DATA / case["file"], "--no-recurrent", repeats=1).cpu)
        (found,) = read_tsv(OUT / "front.tsv")
        proven += found["proven"] == "True"
        if case["rmin_beagle"] != "NA":
            matched.append(found["recombinations"] == case["rmin_beagle"])
    heading("Beagle's minima reached", "Proven by parsiflow", "Slowest file")
    row(f"{sum(matched)} of {len(matched)}", f"{proven} of {len(cases)}", f"{slowest:.2g} s")


def large():
    ancestry = msprime.sim_ancestry(
        500,
        ploidy=1,
        sequence_length=1,
        recombination_rate=40,
        discrete_genome=False,
        random_seed=1,
    )
    mutated = msprime.sim_mutations(ancestry, 80, discrete_genome=False, random_seed=1)
    matrix = mutated.genotype_matrix()[:1000].T
    path = SCRATCH / "large.txt"
    path.write_text("".join("".join(map(str, sequence)) + "\n" for sequence in matrix))
    own = ours("arg", path, repeats=1)
    heading("Sequences", "Sites", "Points", "Fewest recombinations", "parsiflow")
    row(*matrix.shape, len(our_front()), max(our_front()), own)


if __name__ == "__main__":
    mixed(arguments(__doc__, kwarg="the command that runs KwARG").kwarg)
    full_fronts()
    exact()
    large()
