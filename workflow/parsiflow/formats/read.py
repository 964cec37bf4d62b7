"""Reading any file as an alignment, as trees or as variants, whatever its format."""

from collections.abc import Callable, Iterator
from pathlib import Path

from parsiflow.core.alignment import Alignment
from parsiflow.core.errors import blame, caution
from parsiflow.core.variants import Haplotypes, alignment_variants, variants_alignment
from parsiflow.formats.arlequin import parse_arlequin, parse_haplotype_list
from parsiflow.formats.detect import require_format
from parsiflow.formats.ms import read_ms
from parsiflow.formats.nexus_data import parse_nexus_alignment
from parsiflow.formats.phylip import parse_phylip
from parsiflow.formats.sequences import parse_clustal, parse_fasta, parse_matrix
from parsiflow.formats.text import read_text
from parsiflow.formats.vcf import read_vcf

_PARSERS: dict[str, Callable[[str], Alignment]] = {
    "FASTA": parse_fasta,
    "PHYLIP": parse_phylip,
    "NEXUS": parse_nexus_alignment,
    "Clustal": parse_clustal,
    "binary matrix": parse_matrix,
    "haplotype list": parse_haplotype_list,
}
VARIANT_FORMATS = ("VCF", "BCF", "ms", "tree sequence")
ALIGNMENT_FORMATS = (*_PARSERS, "Arlequin", *VARIANT_FORMATS)


def read_alignment(path: Path) -> Alignment:
    form = require_format(path, ALIGNMENT_FORMATS, "an alignment")
    with blame(path):
        if form == "Arlequin":
            return parse_arlequin(read_text(path), path.parent)
        if form in _PARSERS:
            return _PARSERS[form](read_text(path))
        samples = read_haplotypes(path)
        alignment = variants_alignment(next(samples))
        if others := sum(1 for _ in samples):
            caution(f"{path.name} holds {others + 1} replicates; only the first was used.")
        return alignment


def read_haplotypes(path: Path) -> Iterator[Haplotypes]:
    """Each sample in the file: one, except in ms output."""
    form = require_format(path, ALIGNMENT_FORMATS, "a file of sequences or variants")
    if form == "ms":
        yield from read_ms(path)
    elif form == "tree sequence":
        from parsiflow.formats.treeseq import read_tree_sequence, tree_sequence_haplotypes

        yield tree_sequence_haplotypes(read_tree_sequence(path))
    elif form in VARIANT_FORMATS:
        yield read_vcf(path)
    else:
        alignment = read_alignment(path)
        yield Haplotypes(alignment.names, alignment_variants(alignment))
