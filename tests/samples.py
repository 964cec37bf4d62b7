"""Small files in each format, and the ways in which people save them."""

import gzip

SEQUENCES = {"Zoé": "ACGTACGTACGT", "001": "ACGTACGTACGA", "1e5": "TCGAACGTACGA"}

VCF_HEADER = "##fileformat=VCFv4.2\n#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT\t"
VCF_HEADER += "\t".join(SEQUENCES) + "\n"


def _rows(layout, start=0, stop=None):
    return "".join(layout.format(name, bases[start:stop]) for name, bases in SEQUENCES.items())


def _record(position, column):
    alleles = list(dict.fromkeys(column))
    calls = "\t".join(f"{alleles.index(base)}:30" for base in column)
    alt = ",".join(alleles[1:]) or "."
    return f"1\t{position}\t.\t{alleles[0]}\t{alt}\t.\t.\t.\tGT:DP\t{calls}\n"


_FIRST, _SECOND = _rows("{} {}\n", 0, 6), _rows("{} {}\n", 6)
_NEXUS = (
    "#NEXUS\nbegin data;\ndimensions ntax=3 nchar=12;\nformat datatype=dna{};\nmatrix\n{};\nend;\n"
)
_COLUMNS = zip(*SEQUENCES.values(), strict=True)
ALIGNMENTS = {
    "FASTA": _rows(">{}\n{}\n"),
    "strict PHYLIP": " 3 12\n" + _rows("{:10}{}\n"),
    "relaxed PHYLIP": "3 12\n" + _rows("{} {}\n"),
    "interleaved PHYLIP": f"3 12\n{_FIRST}\n" + _rows("{1}\n", 6),
    "NEXUS": _NEXUS.format("", _rows("{} {}\n")),
    "interleaved NEXUS": _NEXUS.format(" interleave", f"{_FIRST}\n{_SECOND}"),
    "Clustal": f"CLUSTAL W (1.83) multiple sequence alignment\n\n{_FIRST}   ** **\n\n{_SECOND}",
    "Stockholm": f"# STOCKHOLM 1.0\n#=GF ID x\n{_FIRST}#=GC RF xxxxxx\n\n{_SECOND}//\n",
    "MSF": "PileUp\n\n MSF: 12 Type: N Check: 0 ..\n\n"
    + _rows(" Name: {} oo Len: 12\n")
    + f"\n//\n   1    6\n{_FIRST}\n{_SECOND}",
    "PIR": _rows(">DL;{}\na description\n{}*\n"),
    "MEGA": "#MEGA\n!Title x;\n!Format\n DataType=DNA NSites=12;\n[a comment]\n"
    + _rows("#{} {}\n", 0, 6)
    + _rows("#{}\n{}\n", 6),
    "Arlequin": "[Profile]\nNbSamples=1\nDataType=DNA\nGenotypicData=0\n[Data]\n[[Samples]]\n"
    + 'SampleName="here"\nSampleSize=6\nSampleData={\n'
    + _rows("{} 2 {}\n")
    + "}\n",
    "VCF": VCF_HEADER + "".join(_record(*site) for site in enumerate(_COLUMNS, 1)),
}

_NEXML_NODES = '<node id="r"/><node id="i"/>' + "".join(
    f'<node id="n{t}" otu="{t}"/>' for t in "abc"
)
_NEXML_EDGES = [("r", "i", 3), ("i", "na", 1), ("i", "nb", 2), ("r", "nc", 4)]
TREES = {
    "Newick": "((Zoé:1,'it''s b':2):3,001:4);\n",
    "BEAST": "[&R] ((Zoé[&rate=1,h={1,2}]:1,'it''s b':[&r=2]2)[&p=1]:3,\n001:4e0):0;\n",
    "NHX": "((Zoé:1[&&NHX:S=x],'it''s b':2)95/80:3[&&NHX:D=Y],001:4);\n",
    "single children": "((((Zoé:0.5):0.5,'it''s b':2):3,001:4));\n",
    "NEXUS": "#nexus\nBegin trees;\nTranslate\n1 Zoé,\n2 'it''s b',\n3 001;\n"
    "tree t [&lnP=-1] = [&R] ((1:1,2:2):3,3:4);\nEnd;\n",
    "PhyloXML": '<?xml version="1.0" encoding="UTF-8"?>\n'
    '<phyloxml xmlns="http://www.phyloxml.org">\n<phylogeny><clade><clade branch_length="3">\n'
    "<clade><name>Zoé</name><branch_length>1</branch_length></clade>\n"
    '<clade branch_length="2"><name>it&apos;s b</name></clade></clade>\n'
    '<clade branch_length="4"><name>001</name></clade></clade></phylogeny></phyloxml>\n',
    "NeXML": '<nex:nexml xmlns:nex="http://www.nexml.org/2009" xmlns="http://www.nexml.org/2009">\n'
    '<otus><otu id="a" label="Zoé"/><otu id="b" label="it\'s b"/><otu id="c" label="001"/></otus>\n'
    f"<trees><tree>{_NEXML_NODES}\n"
    + "".join(f'<edge source="{a}" target="{b}" length="{d}"/>\n' for a, b, d in _NEXML_EDGES)
    + "</tree></trees></nex:nexml>\n",
}

SAVED_AS = {
    "plain": str.encode,
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 without a mark": lambda text: text.encode("utf-16-be"),
    "Windows": lambda text: text.replace("\n", "\r\n").encode("cp1252"),
    "old Mac": lambda text: text.replace("\n", "\r").replace("é", "e\u0301").encode(),
    "loose": lambda text: ("\n" + text.replace("\n", "  \n\n")).encode(),
    "no last line end": lambda text: text.rstrip().encode(),
    "gzip": lambda text: gzip.compress(text.encode()),
}
