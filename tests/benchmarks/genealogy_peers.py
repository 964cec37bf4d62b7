"""Runs a Python peer on cases, in an environment that has it. Usage: PEER PREFIX...

Reads PREFIX.npz, writes PREFIX.PEER.trees, and prints each case's CPU seconds. Those of tsinfer
and tsdate leave out imports, compilation and reading; those of Threads, its conversion to tskit.
"""

import resource
import subprocess
import sys
import time
from pathlib import Path

import numpy as np


def with_tsinfer(prefix, case):
    import tsdate
    import tsinfer

    with tsinfer.SampleData(sequence_length=float(case["length"])) as data:
        for position, genotypes in zip(case["positions"], case["genotypes"], strict=True):
            data.add_site(position, genotypes, ["A", "G"])
    start = time.process_time()
    undated = tsdate.preprocess_ts(tsinfer.infer(data))
    dated = tsdate.date(undated, mutation_rate=float(case["mutation_rate"]))
    seconds = time.process_time() - start
    dated.dump(f"{prefix}.tsinfer.trees")
    return seconds


def with_threads(prefix, case):
    import arg_needle_lib
    import pgenlib

    positions, genotypes = case["positions"].astype(int), case["genotypes"].astype(np.int32)
    people = genotypes.shape[1] // 2
    with pgenlib.PgenWriter(
        f"{prefix}.pgen".encode(), people, len(positions), False, hardcall_phase_present=True
    ) as writer:
        writer.append_alleles_batch(genotypes, all_phased=True)
    texts = {
        "pvar": ["#CHROM\tPOS\tID\tREF\tALT", *(f"1\t{x}\tv{x}\tA\tG" for x in positions)],
        "psam": ["#IID\tSEX", *(f"s{i}\tNA" for i in range(people))],
        "map": ["pos\tchr\tcM", *(f"{x}\t1\t{100 * x * case['recombination']}" for x in positions)],
        "demo": ["0\t20000"],
    }
    for suffix, lines in texts.items():
        Path(f"{prefix}.{suffix}").write_text("\n".join(lines) + "\n")

    def threads(*words):
        start = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
        program = Path(sys.executable).with_name("threads")
        subprocess.run([program, *map(str, words)], check=True, stdout=subprocess.DEVNULL)
        return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - start

    seconds = threads(
        *("infer", "--pgen", f"{prefix}.pgen", "--map", f"{prefix}.map", "--mode", "wgs"),
        *("--demography", f"{prefix}.demo", "--mutation_rate", case["mutation_rate"]),
        *("--out", f"{prefix}.threads"),
    )
    threads("convert", "--threads", f"{prefix}.threads", "--argn", f"{prefix}.argn")
    arg = arg_needle_lib.deserialize_arg(f"{prefix}.argn")
    arg_needle_lib.arg_to_tskit(arg).dump(f"{prefix}.threads.trees")
    return seconds


if __name__ == "__main__":
    peer, *prefixes = sys.argv[1:]
    if peer == "tsinfer":  # compiles
        with_tsinfer(prefixes[0], np.load(f"{prefixes[0]}.npz"))
    for prefix in prefixes:
        print(
            {"tsinfer": with_tsinfer, "threads": with_threads}[peer](
                prefix, np.load(f"{prefix}.npz")
            )
        )
