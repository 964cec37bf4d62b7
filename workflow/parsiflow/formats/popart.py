"""Haplotypes as the NEXUS that PopART opens."""

from collections.abc import Mapping, Sequence

from parsiflow.formats.nexus import taxa_block
from parsiflow.formats.trees.newick import quote


def format_popart(
    names: Sequence[str], sequences: Sequence[str], counts: Sequence[Mapping[str, int]]
) -> str:
    """One sequence for each haplotype, with its count in each population as TRAITS."""
    populations = sorted({population for row in counts for population in row})
    labels = " ".join(quote(population or "unassigned") for population in populations)
    matrix, traits = [], []
    for name, sequence, row in zip(names, sequences, counts, strict=True):
        matrix.append(f"{name} {sequence}\n")
        traits.append(f"{name} {','.join([str(row.get(p, 0)) for p in populations])}\n")
    datatype = "STANDARD" if sequences[0][0].isdigit() else "DNA"
    return (
        f"#NEXUS\n{taxa_block(names)}"
        f"BEGIN CHARACTERS;\n  DIMENSIONS NCHAR={len(sequences[0])};\n"
        f"  FORMAT DATATYPE={datatype} MISSING=? GAP=-;\n"
        f"  MATRIX\n{''.join(matrix)};\nEND;\n"
        f"BEGIN TRAITS;\n  DIMENSIONS NTRAITS={len(populations)};\n"
        f"  FORMAT LABELS=yes MISSING=? SEPARATOR=Comma;\n  TRAITLABELS {labels};\n"
        f"  MATRIX\n{''.join(traits)};\nEND;\n"
    )
