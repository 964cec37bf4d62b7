"""Variable sites along a genome, in the one form that VCF, ms and alignments are brought to."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from parsiflow.core.alignment import Alignment, Alphabet, is_single
from parsiflow.core.errors import InputError

MISSING = -1


@dataclass(frozen=True, eq=False)
class Variant:
    """One site. `genotypes` and `ancestral` index into `alleles`, or are MISSING.

    `kind` is snp, indel, sv, or marked for the selected site of simulator output.
    """

    chromosome: str
    position: float
    name: str
    alleles: Sequence[str]
    genotypes: np.ndarray
    ancestral: int = MISSING
    kind: str = "snp"
    subtype: str = ""  # of a structural variant, such as DEL


@dataclass(frozen=True, eq=False)
class Haplotypes:
    """Named haplotypes and their variants in order of position, perhaps readable only once."""

    names: Sequence[str]
    variants: Iterable[Variant]
    has_marked: bool = False


def variant_kind(alleles: Sequence[str]) -> str:
    """Symbolic alleles, breakends and length changes of 50 bases or more are structural."""
    lengths = [len(allele) for allele in alleles]
    symbolic = any(set(allele) & set("<[]") for allele in alleles)
    if symbolic or max(lengths) - min(lengths) >= 50:
        return "sv"
    return "snp" if max(lengths) == 1 else "indel"


def alignment_variants(alignment: Alignment) -> Iterator[Variant]:
    """The variable columns, named by position. Ambiguous characters count as missing."""
    masks = alignment.masks
    known = np.where(is_single(masks), masks, 0)
    positions = alignment.site_positions()
    for site in np.flatnonzero(~is_single(np.bitwise_or.reduce(known, axis=0))):
        column = known[:, site]
        genotypes = np.where(column > 0, np.bitwise_count(column - 1).astype(np.int16), MISSING)
        position = positions[site].item()
        yield Variant("", position, f"{position:.12g}", list(alignment.states), genotypes)


def variants_alignment(haplotypes: Haplotypes) -> Alignment:
    """One column a variant: bases if all alleles are single bases, else allele numbers."""
    variants = list(haplotypes.variants)
    if not variants:
        raise InputError("there are no variants")
    bases = all(allele in "ACGTN*" and len(allele) == 1 for v in variants for allele in v.alleles)
    characters = np.empty((len(haplotypes.names), len(variants)), np.uint8)
    for site, variant in enumerate(variants):
        if not bases and len(variant.alleles) > 10:
            raise InputError(f"variant {variant.name} has over the 10 alleles that fit a column")
        symbols = "".join(variant.alleles).replace("*", "-") if bases else "0123456789"
        characters[:, site] = np.frombuffer(f"{symbols}?".encode(), np.uint8)[variant.genotypes]
    on_one = len({variant.chromosome for variant in variants}) == 1
    positions = np.array([variant.position for variant in variants]) if on_one else None
    alphabet: Alphabet = "dna" if bases else "digits"
    return Alignment(haplotypes.names, characters, alphabet, positions=positions)
