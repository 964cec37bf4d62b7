"""tskit tree sequences as input."""

import json
import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import tskit

from parsiflow.core.errors import InputError
from parsiflow.core.variants import Haplotypes, Variant, variant_kind
from parsiflow.formats.text import open_bytes


def read_tree_sequence(path: Path) -> tskit.TreeSequence:
    # tskit reads from a real file only, so a gzipped one is unpacked first.
    with open_bytes(path) as stream, tempfile.TemporaryFile() as plain:
        shutil.copyfileobj(stream, plain)
        plain.seek(0)
        try:
            return tskit.load(plain)
        except (tskit.FileFormatError, tskit.LibraryError, EOFError) as error:
            raise InputError(f"the tree sequence is cut off or damaged ({error})") from None


def sample_names(sequence: tskit.TreeSequence) -> list[str]:
    """The `name` in each sample's metadata, or else n0, n1, … as in tskit's Newick."""
    names = []
    for node in sequence.samples():
        metadata = sequence.node(node).metadata
        if isinstance(metadata, bytes) and metadata.startswith(b"{"):
            metadata = json.loads(metadata)
        named = isinstance(metadata, dict) and "name" in metadata
        names.append(str(metadata["name"]) if named else f"n{node}")
    return names


def tree_sequence_haplotypes(sequence: tskit.TreeSequence) -> Haplotypes:
    has_marked = any(_is_marked(site) for site in sequence.sites())
    return Haplotypes(sample_names(sequence), _variants(sequence), has_marked)


def _is_marked(site: tskit.Site) -> bool:
    return isinstance(site.metadata, dict) and bool(site.metadata.get("focal"))


def _variants(sequence: tskit.TreeSequence) -> Iterator[Variant]:
    for variant in sequence.variants(copy=False):
        site = variant.site
        alleles = [allele for allele in variant.alleles if allele is not None]
        genotypes = variant.genotypes.astype(np.int16)
        kind = "marked" if _is_marked(site) else variant_kind(alleles)
        yield Variant("", site.position, f"{site.position:.12g}", alleles, genotypes, 0, kind)
