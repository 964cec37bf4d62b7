"""Haplotypes as the NEXUS that PopART opens."""

from collections.abc import Mapping, Sequence

from parsiflow.formats.newick import quote
from parsiflow.formats.nexus import taxa_block


def format_popart(
    names: Sequence[str], sequences: Sequence[str], counts: Sequence[Mapping[str, int]]
) -> str:
    """One sequence for each haplotype, with its count in each population as TRAITS."""
    populations = sorted({population for row in counts for population in row})
    matrix = "".join(
        f"{name} {sequence}\n" for name, sequence in zip(names, sequences, strict=True)
    )
    traits = "".join(
        f"{name} {','.join([str(row.get(population, 0)) for population in populations])}\n"
        for name, row in zip(names, counts, strict=True)
    )
    datatype = "STANDARD" if sequences[0][0].isdigit() else "DNA"
    return (
        f"#NEXUS\n{taxa_block(names)}BEGIN CHARACTERS;\n  DIMENSIONS NCHAR={len(sequences[0])};\n"
        f"  FORMAT DATATYPE={datatype} MISSING=? GAP=-;\n  MATRIX\n{matrix};\nEND;\n"
        f"BEGIN TRAITS;\n  DIMENSIONS NTRAITS={len(populations)};\n"
        "  FORMAT LABELS=yes MISSING=? SEPARATOR=Comma;\n"
        "  TRAITLABELS "
        f"{' '.join(quote(population or 'unassigned') for population in populations)};\n"
        f"  MATRIX\n{traits};\nEND;\n"
    )
