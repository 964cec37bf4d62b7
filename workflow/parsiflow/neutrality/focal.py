"""Choosing the focal variants, and the ancestral allele of each variant."""

from collections.abc import Iterable, Sequence

import numpy as np

from parsiflow.core.errors import InputError, caution, listing
from parsiflow.core.names import find_names
from parsiflow.core.variants import MISSING, Variant
from parsiflow.options.neutrality import REGION, NeutralityOptions

GUESSED = "guessed"


class FocalChoice:
    """A variant must meet each kind of condition. With none: the marked site, or else all."""

    def __init__(self, options: NeutralityOptions, more_ids: Iterable[str] = ()) -> None:
        self._ids = {*options.focal, *more_ids}
        self._found: set[str] = set()
        self._types = {kind.lower() for kind in options.type}
        self._regions = list(map(_parse_region, options.region))

    def accepts(self, variant: Variant, has_marked: bool) -> bool:
        if not (self._ids or self._types or self._regions):
            return variant.kind == "marked" or not has_marked
        return (
            (not self._ids or self._is_named(variant))
            and (not self._types or self._has_type(variant))
            and (not self._regions or self._is_in_region(variant))
        )

    def _is_named(self, variant: Variant) -> bool:
        place = f"{variant.position:.12g}"
        names = {variant.name, *variant.name.split(";"), place, f"{variant.chromosome}:{place}"}
        self._found |= self._ids & names
        return bool(self._ids & names)

    def _has_type(self, variant: Variant) -> bool:
        if self._types & {variant.kind, variant.subtype.lower()}:
            return True
        return "multiallelic" in self._types and len({*variant.genotypes.tolist()} - {MISSING}) > 2

    def _is_in_region(self, variant: Variant) -> bool:
        return any(
            chromosome in (None, variant.chromosome) and start <= variant.position <= end
            for chromosome, start, end in self._regions
        )

    def report_unmatched(self) -> None:
        if absent := sorted(self._ids - self._found):
            caution(f"These focal variants are not in the data, or do not vary: {listing(absent)}.")


class Polariser:
    """Finds ancestral alleles: from the options, then an outgroup, then the file, else by guess."""

    def __init__(self, names: Sequence[str], options: NeutralityOptions) -> None:
        self._stated = options.ancestral
        self._outgroup: list[int] = []
        if outgroup := options.outgroup:
            copies = [f"{outgroup}_1", f"{outgroup}_2"]
            is_diploid = outgroup not in names and set(copies) <= set(names)
            self._outgroup = find_names(copies if is_diploid else [outgroup], names, "outgroup")
        self.ingroup = np.delete(np.arange(len(names)), self._outgroup)
        if len(self.ingroup) < 2:
            raise InputError("at least two sequences are needed, besides an outgroup")

    def ancestral(self, variant: Variant, is_focal: bool) -> tuple[int, str]:
        """The allele's number, and where it came from."""
        if self._stated and self._stated.lower() == "ref":
            return 0, "config"
        if self._stated and is_focal:
            alleles = [allele.upper() for allele in variant.alleles]
            return (*alleles, self._stated.upper()).index(self._stated.upper()), "config"
        if len(in_outgroup := {int(variant.genotypes[i]) for i in self._outgroup} - {MISSING}) == 1:
            return in_outgroup.pop(), "outgroup"
        if variant.ancestral != MISSING:
            return variant.ancestral, "file"
        counts = np.bincount(variant.genotypes[self.ingroup] + 1, minlength=2)[1:]
        return int(counts.argmax()), GUESSED


def _parse_region(text: str) -> tuple[str | None, float, float]:
    if match := REGION.fullmatch(text):
        return match["chromosome"], float(match["start"]), float(match["end"])
    return text, 0, np.inf
