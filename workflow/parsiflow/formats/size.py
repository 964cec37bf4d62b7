"""A guess at how much a file holds, from its start and its length alone."""

import re
from math import inf, isqrt, log
from pathlib import Path

from parsiflow.core.errors import InputError, collect_cautions
from parsiflow.core.size import Size
from parsiflow.formats.detect import detect_format
from parsiflow.formats.text import start_and_length

_LOOK = 2**22  # bytes: enough for a VCF's header, or for two bacterial genomes


def guess_size(path: Path, may_list_families: bool = False, span: float = inf) -> Size | None:
    """`span` is the length of the regions to be read. None if the file cannot be read."""
    try:
        with collect_cautions():
            if may_list_families and (batch := _of_batch(path)):
                return batch
            size = _of_file(path, span)
            return size._replace(sites=round(min(size.sites, span)))
    except (InputError, OSError):
        return None


def _of_batch(path: Path) -> Size | None:
    """Work grows with the square of a family's size, so the mean is that of squares."""
    from parsiflow.formats.families.batches import list_families

    if not (families := list_families(path)):
        return None
    lengths = [
        len(f.text) if f.line else f.path.stat().st_size for f in families if f.path.exists()
    ]
    if not lengths:
        return None
    first = next(family for family in families if family.path.exists())
    one = Size(first.text.count(",") + 1, 0) if first.line else _of_file(first.path)
    typical = isqrt(sum(length**2 for length in lengths) // len(lengths))
    return Size(one.samples * typical // max(lengths[0], 1), one.sites, len(families))


def _of_file(path: Path, span: float = inf) -> Size:
    form, (start, length) = detect_format(path), start_and_length(path, _LOOK)
    if form in ("VCF", "BCF"):
        return _of_calls(start, length, form == "VCF", span)
    if form in ("tree sequence", "tszip"):
        return Size(isqrt(length), isqrt(length))
    if not (narrow := start.replace(b"\0", b"")):  # of UTF-16
        return Size()
    start, length = narrow, length * len(narrow) // len(start)
    if form == "FASTA":
        return _of_fasta(start, length)
    if form == "PHYLIP" and (header := re.search(rb"(\d{1,12})\s+(\d{1,12})", start)):
        return _as_declared(header[1], header[2], length)
    taxa, columns = (
        re.search(rb"(?i)\b%b\s*=\s*(\d{1,12})" % key, start) for key in (b"ntax", b"nchar")
    )
    if form == "NEXUS" and taxa and columns:
        return _as_declared(taxa[1], columns[1], length)
    if form in ("Newick", "NEXUS"):
        tree = max(start.split(b";"), key=lambda statement: statement.count(b"("))
        return Size((tree.count(b",") + 1) * (1 if b";" in start else length // len(start) + 1), 0)
    lines = start.splitlines()
    if form == "ms":
        loci = start.split(b"//")[1:] or [start]
        samples_of_one = len(loci[0].splitlines())
        return Size(samples_of_one, length // max(samples_of_one, 1))
    if form == "Clustal":
        names = {line.split()[0] for line in lines[1:] if line[:1].strip()}
        return Size(len(names), length // max(len(names), 1))
    rows = len(lines) * max(1, length // len(start))
    return Size(rows, length // rows)


def _as_declared(samples: bytes, sites: bytes, length: int) -> Size:
    """A slip in a header must not ask a cluster for more memory than the file could need."""
    rows = min(int(samples), length)
    return Size(rows, min(int(sites), 2 * length // max(rows, 1)))


def _of_fasta(start: bytes, length: int) -> Size:
    records = start.split(b">")[1:]
    whole = records if len(start) == length else records[:-1] or records
    samples = len(records) if whole is records else length * len(whole) // sum(map(len, whole))
    some = [b"".join(record.splitlines()[1:]).upper() for record in whole[:: len(whole) // 30 + 1]]
    sites = max(map(len, some))
    if len(some) < 2 or not sites:
        return Size(max(samples, 2), max(sites, length // 2 * (len(start) < length)))
    columns = list(zip(*(sequence[:: sites // 1000 + 1] for sequence in some), strict=False))
    varying = sum(len(set(column) - set(b"N-?")) > 1 for column in columns)
    # Variable sites grow with the logarithm of the samples; or faster, in an epidemic.
    diversity = 1.5 * (varying + 5) / (len(columns) + 5) * log(samples + 1) / log(len(some))
    return Size(samples, sites, diversity=min(diversity, 1))


def _of_calls(start: bytes, length: int, is_text: bool, span: float) -> Size:
    header, _, rest = start.partition(b"#CHROM")
    columns, _, records = rest.partition(b"\n")
    people = max(columns.count(b"\t") - 8, 1)
    record = len(records) / max(records.count(b"\n"), 1) if is_text and records else 2 * people + 40
    sites = (length - len(header) - len(columns)) / record
    places = (
        re.findall(rb"(?m)^([^\t\n]+)\t(\d{1,15})\t", records) if is_text and span < inf else []
    )
    positions = [int(position) for contig, position in places if contig == places[0][0]]
    if len(positions) > 20:
        sites = min(sites, 2 * span * len(positions) / (max(positions) - min(positions) + 1))
    return Size(2 * people, round(sites))
