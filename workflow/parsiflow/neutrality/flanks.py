"""Pairing each focal variant with the SNPs around it, in one pass and in bounded memory."""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from parsiflow.core.bits import pack
from parsiflow.core.variants import Haplotypes, Variant
from parsiflow.neutrality.focal import GUESSED, FocalChoice, Polariser
from parsiflow.options.neutrality import NeutralityOptions


class Flank(NamedTuple):
    """Candidate SNPs by position: who carries the derived allele, and if that is a guess."""

    positions: np.ndarray
    carriers: np.ndarray
    guessed: np.ndarray


@dataclass(frozen=True, eq=False)
class Locus:
    """`genotypes` are those of the ingroup, whose places among all samples are `ingroup`."""

    variant: Variant
    ingroup: np.ndarray
    ancestral: int
    ancestral_source: str
    flank: Flank

    @property
    def genotypes(self) -> np.ndarray:
        return self.variant.genotypes[self.ingroup]


class _Snp(NamedTuple):
    position: float
    carriers: bytes
    guessed: bool


@dataclass
class _Waiting:
    variant: Variant
    left: list[_Snp]
    right: list[_Snp] = field(default_factory=list)


def focal_loci(
    haplotypes: Haplotypes, choice: FocalChoice, options: NeutralityOptions
) -> Iterator[Locus]:
    polariser = Polariser(haplotypes.names, options)
    per_side = options.max_snps + options.max_conflicts
    recent: deque[_Snp] = deque(maxlen=per_side)
    waiting: deque[_Waiting] = deque()
    chromosome = None

    def finish(focal: _Waiting) -> Locus:
        at = focal.variant.position
        snps = [snp for snp in focal.left if at - snp.position <= options.window] + focal.right
        words = np.frombuffer(bytearray().join(snp.carriers for snp in snps), np.uint64)
        flank = Flank(
            np.array([snp.position for snp in snps], float),
            words.reshape(len(snps), -(-len(polariser.ingroup) // 64)),
            np.array([snp.guessed for snp in snps], bool),
        )
        ancestral, source = polariser.ancestral(focal.variant, is_focal=True)
        return Locus(focal.variant, polariser.ingroup, ancestral, source, flank)

    for variant in haplotypes.variants:
        while waiting and (
            variant.chromosome != chromosome
            or variant.position - waiting[0].variant.position > options.window
            or len(waiting[0].right) >= per_side
        ):
            yield finish(waiting.popleft())
        if variant.chromosome != chromosome:
            chromosome = variant.chromosome
            recent.clear()
        if choice.accepts(variant, haplotypes.has_marked):
            waiting.append(_Waiting(variant, list(recent)))
        if snp := _as_snp(variant, polariser):
            recent.append(snp)
            for focal in waiting:
                if focal.variant is not variant:
                    focal.right.append(snp)
    yield from map(finish, waiting)


def _as_snp(variant: Variant, polariser: Polariser) -> _Snp | None:
    """The variant as evidence of a clade, if it is a SNP with two alleles and no missing call."""
    if variant.kind != "snp":
        return None
    genotypes = variant.genotypes[polariser.ingroup]
    counts = np.bincount(genotypes + 1)
    if counts[0] or np.count_nonzero(counts) != 2:
        return None
    ancestral, source = polariser.ancestral(variant, is_focal=False)
    derived = genotypes != ancestral
    if derived.all():  # the ancestral allele is a third one
        derived, source = genotypes != counts.argmax() - 1, GUESSED
    return _Snp(variant.position, pack(derived).tobytes(), source == GUESSED)
