"""Phased or haploid VCF and BCF, one record at a time.

htslib opens BCF. Text goes through our own reader, so that it may come in any encoding and a
message can name its line.
"""

import re
from collections.abc import Iterator
from itertools import chain
from pathlib import Path
from statistics import mode

import numpy as np

from parsiflow.core.errors import InputError, blame
from parsiflow.core.names import require_unique
from parsiflow.core.variants import MISSING, Haplotypes, Variant, variant_kind
from parsiflow.formats.detect import detect_format
from parsiflow.formats.text import stream_lines

Lines = Iterator[tuple[int, str]]
_ANCESTRAL = re.compile(r"(?:^|;)AA=([^;|]*)")
_STRUCTURAL_TYPE = re.compile(r"(?:^|;)SVTYPE=(\w+)")
_SYMBOLIC_TYPE = re.compile(r"<(\w+)")
_ALLELE_OF = np.full(256, -2, np.int16)
_ALLELE_OF[np.frombuffer(b".0123456789", np.uint8)] = np.arange(-1, 10)


def read_vcf(path: Path) -> Haplotypes:
    """A diploid sample S gives the haplotypes S_1 and S_2; a haploid one keeps its name."""
    lines = _bcf_lines(path) if detect_format(path) == "BCF" else stream_lines(path)
    with blame(path):
        number, header = next((x for x in lines if not x[1].startswith("##")), (None, ""))
        samples = header.split("\t")[9:]
        if not header.startswith("#CHROM") or not samples:
            raise InputError("expected a tab-separated #CHROM line with samples", line=number)
        require_unique(samples, "sample names")
        first = next(lines, None)
        if first is None:
            raise InputError("there are no variants", line=number)
        ploidy = _ploidy(_fields(*first, len(samples))[9])
    names = [
        sample if copies == 1 else f"{sample}_{copy + 1}"
        for sample, copies in zip(samples, ploidy, strict=True)
        for copy in range(copies)
    ]
    return Haplotypes(names, _variants(path, chain([first], lines), samples, ploidy))


def _ploidy(fields: str) -> list[int]:
    """Of each sample, from one record. A sample whose call is a lone '.' is like most others."""
    calls = [field.partition(":")[0] for field in fields.split("\t")]
    copies = {call: len(re.split(r"[|/]", call)) for call in calls if call != "."}
    usual = mode([copies[call] for call in calls if call in copies] or [1])
    return [copies.get(call, usual) for call in calls]


def _bcf_lines(path: Path) -> Lines:
    from cyvcf2 import VCF

    try:
        reader = VCF(str(path))
        records = chain(reader.raw_header.splitlines(), (str(record).strip() for record in reader))
        yield from enumerate(records, 1)
    except Exception as error:  # cyvcf2 raises nothing more specific
        raise InputError(f"the BCF data are cut off or damaged ({error})", path) from None


def _fields(number: int, line: str, samples: int) -> list[str]:
    if (found := line.count("\t") + 1) != samples + 9:
        cause = f"expected {samples + 9} tab-separated fields, found {found}: is the file cut off?"
        raise InputError(cause, line=number)
    fields = line.split("\t", 9)
    if fields[8].partition(":")[0] != "GT":
        raise InputError("the record has no GT field", line=number)
    if not fields[1].isdecimal():
        raise InputError(f"the position '{fields[1]}' is not a whole number", line=number)
    return fields


def _variants(path: Path, lines: Lines, samples: list[str], ploidy: list[int]) -> Iterator[Variant]:
    separators = "\t".join("|" * (copies - 1) for copies in ploidy).encode()
    finished: set[str] = set()
    current, reached = "", 0
    with blame(path):
        for number, line in lines:
            fields = _fields(number, line, len(samples))
            chromosome, at, name, ref, alt, _, _, info, _, calls = fields
            if chromosome != current:
                finished.add(current)
                current, reached = chromosome, 0
            if chromosome in finished or int(at) < reached:
                raise InputError("the records are not sorted (try bcftools sort)", line=number)
            reached = int(at)
            alleles = [ref.upper(), *(alt.upper().split(",") if alt != "." else [])]
            genotypes = _plain_genotypes(calls, separators)
            if genotypes is None:
                genotypes = _any_genotypes(calls, samples, ploidy, number)
            if genotypes.max() >= len(alleles):
                raise InputError(f"ALT lacks the called allele {genotypes.max()}", line=number)
            stated = match[1].upper() if (match := _ANCESTRAL.search(info)) else ""
            ancestral = alleles.index(stated) if stated in alleles else MISSING
            structural = _STRUCTURAL_TYPE.search(info) or _SYMBOLIC_TYPE.match(alt)
            kind, subtype = ("sv", structural[1]) if structural else (variant_kind(alleles), "")
            name = f"{chromosome}:{at}" if name == "." else name
            yield Variant(chromosome, reached, name, alleles, genotypes, ancestral, kind, subtype)


def _plain_genotypes(calls: str, separators: bytes) -> np.ndarray | None:
    """The quick way, for phased one-digit calls with no other field."""
    data = calls.encode()
    if len(data) % 2 == 0 or data[1::2] != separators:
        return None
    genotypes = _ALLELE_OF[np.frombuffer(data[::2], np.uint8)]
    return genotypes if genotypes.min() >= MISSING else None


def _any_genotypes(calls: str, samples: list[str], ploidy: list[int], line: int) -> np.ndarray:
    genotypes: list[int] = []
    for sample, copies, field in zip(samples, ploidy, calls.split("\t"), strict=True):
        call = field.partition(":")[0]
        parts = ["."] * copies if call == "." else call.replace("/", "|").split("|")
        is_valid = all(part == "." or (part.isdecimal() and len(part) < 5) for part in parts)
        if len(parts) != copies or not is_valid:
            cause = f"sample {sample} has the call '{call}', not one of ploidy {copies}"
            raise InputError(cause, line=line)
        if "/" in call and len(set(parts)) > 1:
            raise InputError(
                f"sample {sample} has the unphased call {call}. Haplotypes are needed: "
                "phase the file first, for example with Beagle or SHAPEIT",
                line=line,
            )
        genotypes += [MISSING if part == "." else int(part) for part in parts]
    return np.array(genotypes, np.int16)
