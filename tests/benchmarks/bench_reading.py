"""Reading at a usual size and at ten times that, and how soon the limits refuse."""

import gzip
import sys

import numpy as np
from harness import OUT, PARSIFLOW, SCRATCH, heading, measure, row

from parsiflow.formats.trees.newick import format_newick
from support import caterpillar

SITES = 10_000
READ = """
import sys, time, pathlib
from parsiflow.formats.tables import read_sheet
from parsiflow.formats.trees.files import read_tree
from parsiflow.loading.load import load_characters, load_variants
from parsiflow.options.selection import Selection
everything = Selection()
matrix = lambda path: load_characters(path, everything)
stream = lambda path: [sum(map(len, v.windows)) for v in load_variants(path, everything)]
start = time.process_time()
{}(pathlib.Path(sys.argv[1]))
print(time.process_time() - start)
"""


def rows(count, layout):
    bases = np.random.default_rng(1).choice(np.frombuffer(b"ACGT", np.uint8), (count, SITES))
    return "".join(layout.format(f"s{i}", row.tobytes().decode()) for i, row in enumerate(bases))


def nexus(count):
    matrix = rows(count, "{} {}\n")
    return f"#NEXUS\nbegin data; dimensions ntax={count} nchar={SITES}; matrix\n{matrix};end;"


def arlequin(count):
    return "[Profile]\nSampleData={\n" + rows(count, "{} 1 {}\n") + "}"


def vcf(count):
    names, calls = "\t".join(f"s{i}" for i in range(500)), "\t".join(["0|1"] * 500)
    records = "".join(f"1\t{i}\t.\tA\tC\t.\t.\t.\tGT\t{calls}\n" for i in range(10 * count))
    return f"#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT\t{names}\n{records}"


def newick(count):
    return format_newick(caterpillar([f"t{i}" for i in range(20 * count)]))


def table(count):
    return "".join(f"s{i}\t" + "\t".join(map(str, range(1000))) + "\n" for i in range(count))


FORMATS = {
    "FASTA": ("matrix", lambda n: rows(n, ">{}\n{}\n")),
    "PHYLIP": ("matrix", lambda n: f"{n} {SITES}\n" + rows(n, "{} {}\n")),
    "NEXUS": ("matrix", nexus),
    "Clustal": ("matrix", lambda n: "CLUSTAL W\n" + rows(n, "{} {}\n")),
    "Arlequin": ("matrix", arlequin),
    "VCF": ("matrix", vcf),
    "VCF, streamed": ("stream", vcf),
    "Newick": ("read_tree", newick),
    "table": ("read_sheet", table),
}


def scaling():
    heading("Format", "Usual size", "Ten times that")
    for name, (reader, make) in FORMATS.items():
        cells, path = [], SCRATCH / "file"
        for count in (1000, 10_000):
            size = path.write_text(make(count))
            usage = measure(sys.executable, "-c", READ.format(reader), path)
            cells.append(f"{size / 1e6:.2f} MB: {float(usage.output):.2f} s, {usage.megabytes} MB")
        row(name, *cells)


def refusals():
    aliases = "".join(f"k{i + 1}: &k{i + 1} [*k{i}, *k{i}]\n" for i in range(60))
    entities = "".join(f'<!ENTITY e{i + 1} "&e{i};&e{i};">' for i in range(60))
    cases = {
        "gzip of 16 GB": (
            gzip.compress(b">a\n") + gzip.compress(b"A" * 2**24) * 1000,
            ["trees", "--out", OUT],
        ),
        "2^60 XML entities": (
            f'<!DOCTYPE x [<!ENTITY e0 "a">{entities}]><phyloxml>&e60;</phyloxml>'.encode(),
            ["network", "--method", "ump", "--out", OUT],
        ),
        "2^60 YAML aliases": (f"k0: &k0 [x]\n{aliases}".encode(), ["run", "--configfile"]),
    }
    heading("Bomb", "Refused in")
    for name, (content, words) in cases.items():
        (path := SCRATCH / "bomb").write_bytes(content)
        row(name, measure(PARSIFLOW, *words, path, exit_code=2))


if __name__ == "__main__":
    scaling()
    refusals()
