"""Recognising a file's format by its content."""

import re
from collections.abc import Collection
from pathlib import Path

from parsiflow.core.errors import InputError
from parsiflow.formats.text import peek_text, read_start

_MAGIC = {b"BCF\x02": "BCF", b"\x89KAS": "tree sequence", b"PK\x03\x04": "xlsx"}
# The first pattern that matches the start of the text wins.
_PATTERNS = {
    "NEXUS": r"(?i)#nexus|begin\s+(trees|data|taxa)\s*;",
    "VCF": r"##fileformat=VCF|(##[^\r\n]*\s+)*+#CHROM",
    "PhyloXML": r"(?s)<.*<(\w+:)?phyloxml|<(\w+:)?phyloxml",
    "NeXML": r"(?s)<.*<(\w+:)?nexml|<(\w+:)?nexml",
    "Clustal": r"(?i)(clustal|muscle)\b.*alignment|clustal\b",
    "FASTA": r"([;#][^\r\n]*\s+)*+>",
    "Arlequin": r"(?i)(#[^\r\n]*\s+)*+\[profile\]",
    "MIPhy information": r"(?i)(#[^\r\n]*\s+)*+\[species[ _]",
    "ms": r"(?s)(.{0,4000}?[\r\n])?[ \t]*//[^\r\n]*\s+(segsites:|prob:|time:|[\[(])",
    "Newick": r"(\[[^\]]*\]\s*)*\(|[^\s,;()]+;\s*\Z",
    "PHYLIP": r"(?i)\d+[ \t]+\d+([ \t]+[is])?[ \t]*[\r\n]",
    "binary matrix": r"(?i)(#[^>\r\n][^\r\n]*\s+)*+(#>|[01xn?*-]+[ \t]*([\r\n]|\Z))",
    "haplotype list": r"(?i)([^\s,;]+[ \t]+[acgturykmswbdhvn?-]{2,}[ \t]*(\s+|\Z))++\Z",
}


def detect_format(path: Path) -> str:
    """The name of the format; 'table' for text that is nothing else."""
    start = read_start(path)
    for magic, name in _MAGIC.items():
        if start.startswith(magic):
            return name
    text = peek_text(path)
    if not text:
        raise InputError("the file is empty", path)
    return next((name for name, p in _PATTERNS.items() if re.match(p, text)), "table")


def require_format(path: Path, accepted: Collection[str], needed: str) -> str:
    """The file's format, which must be one of those accepted."""
    found = detect_format(path)
    if found not in accepted:
        seen = "is in no known format" if found == "table" else f"looks like a {found} file"
        raise InputError(f"this {seen}, but {needed} is needed ({', '.join(accepted)})", path, 1)
    return found
