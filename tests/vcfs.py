"""Small VCFs, written from records."""

META = """\
##fileformat=VCFv4.2
##FILTER=<ID=LowQual,Description="Low quality">
##FILTER=<ID=q10,Description="Quality under 10">
##INFO=<ID=AA,Number=1,Type=String,Description="Ancestral allele">
##FORMAT=<ID=GT,Number=1,Type=String,Description="Genotype">
##FORMAT=<ID=DP,Number=1,Type=Integer,Description="Depth">
##FORMAT=<ID=PS,Number=1,Type=Integer,Description="Phase set">
"""
# Four diploid samples, at sites that all fit one tree.
CLADES = ["1|1 1|0 0|0 0|0", "1|1 0|0 0|0 0|0", "0|0 0|0 1|0 1|1", "0|0 0|0 0|0 1|1"]


def record(at, calls, ref="A", alt="G", *, contig="chr1", status="PASS", info=".", keys="GT"):
    return [contig, str(at), ".", ref, alt, ".", status, info, keys, *calls.split()]


def vcf(*records, samples=None, length=None):
    samples = samples or [f"wren{i}" for i in range(len(records[0]) - 9)]
    size = f",length={length}" if length else ""
    contigs = "".join(f"##contig=<ID={c}{size}>\n" for c in dict.fromkeys(r[0] for r in records))
    header = ["#CHROM", "POS", "ID", "REF", "ALT", "QUAL", "FILTER", "INFO", "FORMAT", *samples]
    return META + contigs + "".join("\t".join(row) + "\n" for row in [header, *records])


def clades(**fields):
    return [record(100 * (i + 1), calls, **fields) for i, calls in enumerate(CLADES)]


def called(row):
    """The alleles that a record gives its haplotypes."""
    alleles = [row[3], *row[4].split(",")]
    return [alleles[int(code)] for call in row[9:] for code in call.split("|")]
