"""Dated genealogies against the truth, beside those of SINGER, tsinfer and Threads."""

import argparse
import shlex
import shutil
from pathlib import Path
from typing import NamedTuple

import numpy as np
import tskit
from harness import OUT, PARSIFLOW, SCRATCH, heading, measure, row

from genealogy_cases import RATE, calls_of, errors, simulate, spectrum, vcf_text


class Case(NamedTuple):
    haplotypes: int
    length: int
    recombination: float = RATE
    error: float = 0.0
    history: str = "constant"


CASES = {
    "small": Case(50, 200_000),
    "noisy": Case(50, 200_000, error=0.002),
    "hot": Case(50, 200_000, recombination=4 * RATE),
    "megabase": Case(50, 1_000_000),
    "growth": Case(100, 1_000_000, history="growth"),
    "bottleneck": Case(100, 1_000_000, history="bottleneck"),
    "structure": Case(100, 1_000_000, history="structure"),
    "hundred": Case(100, 1_000_000),
    "wide": Case(1_000, 1_000_000),
    "widest": Case(10_000, 1_000_000),
    "arm": Case(1_000, 20_000_000),
}
SINGER_DRAWS = 20


def write_case(name, seed):
    case = CASES[name]
    truth = simulate(case.haplotypes, case.length, seed, case.history, case.recombination)
    positions, genotypes = calls_of(truth, case.error, seed)
    text = vcf_text(("1", positions, genotypes), header_length=case.length)
    (SCRATCH / f"{name}.vcf").write_text(text)
    facts = {"length": case.length, "recombination": case.recombination, "mutation_rate": RATE}
    np.savez(SCRATCH / name, positions=positions, genotypes=genotypes, **facts)
    return truth


def parsiflow(name):
    shutil.rmtree(OUT, ignore_errors=True)
    rates = "--mutation-rate", RATE, "--recombination-rate", CASES[name].recombination
    usage = measure(
        PARSIFLOW, "genealogy", SCRATCH / f"{name}.vcf", *rates, "--no-figures", "--out", OUT
    )
    return tskit.load(OUT / "1.trees"), usage


def singer(command, name):
    """Its last draw. Its own converter fails with tskit 1.0, but its files are nearly tables."""
    case, prefix = CASES[name], SCRATCH / name
    usage = measure(
        *(*command, "-vcf", prefix, "-output", prefix, "-start", 0, "-end", case.length),
        *("-Ne", 10_000, "-m", RATE, "-ratio", case.recombination / RATE, "-polar", 0.99),
        *("-n", SINGER_DRAWS, "-thin", 20),
    )
    times = np.loadtxt(f"{prefix}_nodes_{SINGER_DRAWS - 1}.txt")
    edges = np.loadtxt(f"{prefix}_branches_{SINGER_DRAWS - 1}.txt")
    left, right, parent, child = edges[edges[:, 2] >= 0].T
    times += np.where(times > 0, 1e-6 * np.arange(len(times)), 0)  # it has ties
    tables = tskit.TableCollection(right.max())
    tables.nodes.set_columns(flags=(times == 0).astype(np.uint32), time=times)
    parent, child = parent.astype(np.int32), child.astype(np.int32)
    tables.edges.set_columns(left=left, right=right, parent=parent, child=child)
    tables.sort()
    return tables.tree_sequence(), usage


def python_peer(python, peer, names):
    script = Path(__file__).with_name("genealogy_peers.py")
    output = measure(*python, script, peer, *(SCRATCH / name for name in names)).output
    return {
        name: (tskit.load(SCRATCH / f"{name}.{peer}.trees"), f"{float(seconds):.3g} s")
        for name, seconds in zip(names, output.split(), strict=True)
    }


def report(name, program, truth, found, usage):
    scores = errors(truth, found, np.linspace(*truth.sites_position[[1, -2]], 400), triples=250)
    shape = spectrum(found) / spectrum(truth)
    ratios = (
        found.num_trees / truth.num_trees,
        found.num_edges / truth.num_edges,
        found.diversity(mode="branch") / truth.diversity(mode="branch"),
    )
    cells = *(f"{score:.3f}" for score in scores), *(f"{ratio:.2f}" for ratio in ratios)
    row(name, program, *cells, f"{shape.min():.2f} to {shape.max():.2f}", usage)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="+", choices=CASES)
    parser.add_argument("--seed", type=int, default=101)
    parser.add_argument("--singer", type=shlex.split, help="singer_master")
    parser.add_argument("--tsinfer", type=shlex.split, help="a Python with tsinfer and tsdate")
    parser.add_argument("--threads", type=shlex.split, help="a Python with threads-arg")
    given = parser.parse_args()
    truths = {name: write_case(name, given.seed) for name in dict.fromkeys(["small", *given.cases])}
    parsiflow("small")  # compiles
    peers = {
        title: python_peer(python, peer, given.cases)
        for title, peer, python in (
            ("tsinfer + tsdate", "tsinfer", given.tsinfer),
            ("Threads", "threads", given.threads),
        )
        if python
    }
    errors_and_shape = "Triplet error", "Time error", "Trees", "Edges", "Diversity", "Spectrum"
    heading("Case", "Program", *errors_and_shape, "CPU")
    for name in given.cases:
        report(name, "parsiflow", truths[name], *parsiflow(name))
        if given.singer:
            report(name, "SINGER", truths[name], *singer(given.singer, name))
        for title, results in peers.items():
            report(name, title, truths[name], *results[name])


if __name__ == "__main__":
    main()
