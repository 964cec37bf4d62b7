"""The size guessed for a file, and the time and memory that its jobs ask for."""

import bz2
import gzip
import lzma
import re

import numpy as np
import pytest

from parsiflow.formats.size import guess_size
from parsiflow.pipeline.planning.load import load_plan
from parsiflow.pipeline.requests import UNKNOWN, Estimates, megabytes, minutes
from support import WOODMOUSE


def letters(samples, sites, share=1.0):
    rng = np.random.default_rng(1)
    codes = rng.integers(4, size=(samples, sites)) * (rng.random(sites) < share)
    return [row.tobytes().decode() for row in np.frombuffer(b"ACGT", np.uint8)[codes]]


def fasta(samples, sites, share=1.0):
    return "".join(f">s{i}\n{row}\n" for i, row in enumerate(letters(samples, sites, share)))


def named_rows(samples, sites):
    return "".join(f"s{i} {row}\n" for i, row in enumerate(letters(samples, sites, 1.0)))


def vcf(samples, sites):
    people = "".join(f"\tp{i}" for i in range(samples // 2))
    head = f"##fileformat=VCFv4.2\n#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT{people}\n"
    table = str.maketrans({"A": "\t0|0", "C": "\t0|1", "G": "\t1|0", "T": "\t1|1"})
    rows = (row.translate(table) for row in letters(sites, samples // 2))
    return head + "".join(f"1\t{i + 1}\t.\tA\tC\t.\t.\t.\tGT{row}\n" for i, row in enumerate(rows))


WRITERS = {
    "fasta": lambda *size: fasta(*size).encode(),
    "utf-16": lambda *size: fasta(*size).encode("utf-16"),
    "vcf": lambda *size: vcf(*size).encode(),
    "vcf.gz": lambda *size: gzip.compress(vcf(*size).encode(), 1),
    "phylip": lambda n, m: f"{n} {m}\n{named_rows(n, m)}".encode(),
    "nexus": lambda n, m: (
        f"#NEXUS\nbegin data; dimensions NTAX = {n} nchar={m};\nmatrix\n{named_rows(n, m)};end;"
    ).encode(),
}


@pytest.mark.parametrize("size", [(20, 300), (2000, 3000)])
@pytest.mark.parametrize("form", WRITERS)
def test_a_files_size_is_guessed_from_its_start(write, form, size):
    guess = guess_size(write("data", WRITERS[form](*size)))
    assert (guess.samples, guess.sites) == pytest.approx(size, rel=0.1)


@pytest.mark.parametrize("pack", [bz2.compress, lambda data: lzma.compress(data, preset=0)])
@pytest.mark.parametrize("form", ["fasta", "phylip"])
def test_so_is_the_size_of_a_file_packed_otherwise(write, form, pack):
    """bzip2 is read by whole blocks of 900 kB, which blurs the guess."""
    guess = guess_size(write("data", pack(WRITERS[form](2000, 3000))))
    assert (guess.samples, guess.sites) == pytest.approx((2000, 3000), rel=0.2)


def test_a_region_makes_a_vcf_smaller(write):
    sparse = re.sub(r"(?m)^1\t(\d+)", r"1\t\g<1>00", vcf(20, 3000))
    assert 100 <= guess_size(write("data", sparse), span=10_000).sites <= 220


def test_requests_follow_the_input_and_only_small_jobs_are_grouped(write, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write("large.fasta", fasta(10_000, 1000, share=0.3))
    write("empty.fasta", "")
    config = f"""datasets:
  small: {{data: {WOODMOUSE}, analyses: [scenarios]}}
  large: {{data: large.fasta, analyses: [scenarios]}}
  empty: {{data: empty.fasta, analyses: [trees]}}
"""
    plan = load_plan([write("config.yaml", config)], {})
    estimates = Estimates(plan)
    small, _, large, after_large, empty = map(estimates.of_task, plan.tasks)
    assert megabytes(small, 1) <= 800 and minutes(small, 1) <= 5
    assert megabytes(large, 1) > 1000 and large.seconds > 20 * small.seconds and empty == UNKNOWN
    assert after_large.seconds < 20
    assert list(map(estimates.is_small, plan.tasks)) == [True, True, False, False, False]
