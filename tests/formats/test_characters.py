"""Cells are sets of states: NEXUS in the forms of its standard, tables, and FASTA's dialects."""

import pytest

from parsiflow.core.errors import InputError, collect_cautions
from parsiflow.formats.characters.files import read_alignment
from parsiflow.formats.detect import detect_format
from support import read_data


def cells(characters):
    """A word for each sample: a state, the states of a set in braces, or ? if missing."""

    def cell(column, code):
        states = sorted(characters.states_at(column)[s] for s in characters.alphabet.cells[code])
        return states[0] if len(states) == 1 else f"{{{''.join(states)}}}" if states else "?"

    return " ".join("".join(cell(*pair) for pair in enumerate(row)) for row in characters.codes)


def nexus(form, matrix, commands="", blocks="", length=3):
    return (
        "#NEXUS\nBEGIN TAXA; DIMENSIONS NTAX=2; TAXLABELS a b; END;\nBEGIN CHARACTERS; TITLE one;\n"
        f"DIMENSIONS NCHAR={length}; FORMAT {form}; {commands}\nMATRIX\n{matrix}\n;END;\n{blocks}"
    )


@pytest.mark.parametrize(
    ("form", "matrix", "expected"),
    [
        ("DATATYPE=STANDARD", "a 0{01}2\nb (0,2){1 2}?", "0{01}2 {02}{12}?"),
        ('SYMBOLS="0~3"', "a 0{1~3}2\nb 11-", "0{123}2 11?"),
        ('DATATYPE=STANDARD SYMBOLS="A B C"', "a ABC\nb c(ab)B", "ABC C{AB}B"),
        ('DATATYPE=STANDARD RESPECTCASE SYMBOLS="Aa"', "a Aa(Aa)\nb aaA", "Aa{Aa} aaA"),
        ('DATATYPE=STANDARD EQUATE="P=(01) Z=0"', "a 1Pz\nb 011", "1{01}0 011"),
        ("DATATYPE=PROTEIN", "a M{KR}X\nb B.*", "M{KR}? {DN}{KR}?"),
        ("DATATYPE=RNA", "a U{AU}{ACGU}\nb u(R C)(G)", "T{AT}? T{ACG}G"),
        ("DATATYPE=DNA TRANSPOSE", "x AC\ny GG\nz T-", "AGT CG?"),
        ("DATATYPE=DNA NOLABELS", "AGT\nCG\nA", "AGT CGA"),
        ("DATATYPE=DNA LABELS=NO INTERLEAVE", "AG\nCG\n\nT\nA", "AGT CGA"),
        ("DATATYPE=MIXED(DNA:1-2,STANDARD:3)", "a AR{01}\nb C-2", "A{AG}{01} C?2"),
    ],
)
def test_nexus_formats(write, form, matrix, expected):
    characters = read_data(write("data", nexus(form, matrix)))
    assert (characters.names, cells(characters)) == (["a", "b"], expected)


SECOND = "BEGIN CHARACTERS; TITLE two; DIMENSIONS NEWTAXA NTAX=1 NCHAR=2; MATRIX\nB 01\n;END;"


def test_several_matrices_are_joined(write):
    exset = "BEGIN ASSUMPTIONS; EXSET * x (CHARACTERS = one) = 2; END;"
    text = nexus("DATATYPE=DNA", "a ACG\nb TCA", blocks=SECOND + exset)
    assert cells(read_data(write("data", text))) == "AG?? TA01"


@pytest.mark.parametrize(
    ("command", "block", "kept", "told"),
    [
        ("ELIMINATE 2-3;", "", [1, 4, 5, 6], "2 characters"),
        ("", r"ASSUMPTIONS; EXSET * bad = 3-.\3;", [1, 2, 4, 5], "2 characters"),
        ("", "ASSUMPTIONS; CHARSET ends = 1 6; EXSET *bad = ends 2;", [3, 4, 5], "3 characters"),
        ("", "ASSUMPTIONS; EXSET * bad (VECTOR) = 000001;", [1, 2, 3, 4, 5], "1 character"),
        ("", "ASSUMPTIONS; EXSET spare = 1; EXSET * none = ;", None, ""),
        ("", "ASSUMPTIONS; TYPESET * x = unord: 1-6; WTSET * x = 1: 1-6;", None, ""),
        ("", "ASSUMPTIONS; WTSET * x = 2:1-7;", None, "WTSET in ASSUMPTIONS (line"),
        ("", "PAUP; hsearch; ctype ord: 1;", None, "CTYPE in PAUP"),
        ("", "PAUP; exclude 1-2; hsearch;", None, "EXCLUDE in PAUP"),
    ],
)
def test_assumptions_are_applied_or_reported(write, command, block, kept, told):
    blocks = f"BEGIN {block} END;" if block else ""
    with collect_cautions() as said:
        found = read_data(
            write("data", nexus("DATATYPE=DNA", "a ACGTAC\nb ACGTAA", command, blocks, 6))
        )
    assert found.site_positions().tolist() == (kept or [1, 2, 3, 4, 5, 6])
    assert told in " ".join(said) and len(said) == bool(told)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            nexus('DATATYPE=STANDARD SYMBOLS="AB"', "a ABA\nb ACA"),
            "line 7: 'b' holds 'C' at site 2",
        ),
        (nexus("DATATYPE=DNA", "a A{A!}A\nb ACA"), "the set (!A) holds a symbol that is no state"),
        (nexus("DATATYPE=CONTINUOUS", "a 1 2 3\nb 1 2 3"), "continuous characters"),
        (nexus("DATATYPE=DNA", "a ACA\nb ACA", "ELIMINATE 7;"), "ELIMINATE lists '7'"),
        (">a\nA.GT\n>b\nAC.T\n", "'a' holds the match character"),
        ("id,x\na,1\nb,0\nTotal,1\n", "line 4: the row 'Total' is no sample"),
        ("@r1\nACGT\n+\nIIII\n", "no known format"),
        ("# STOCKHOLM 1.0\na ACGT\nb ACGT\n", "no closing '//'"),
        ("#mega\n!Format DataType=Distance;\n#a\n#b\n0.1\n", "sequences are needed"),
    ],
    ids=lambda value: value[-20:],
)
def test_refusals(write, text, message):
    with pytest.raises(InputError) as refusal:
        read_data(write("data", text))
    assert message in str(refusal.value)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (">a\nAC..G\n>b\nACttA\n", "AC??G ACTTA"),
        (">a\nACttG\n>b\nAC..A\n", "ACTTG AC??A"),
        (">a\nacttg\n>b\nAC..A\n", "ACTTG ACTTA"),
        (">a\nACTTG\n>b\n..C.A\n", "ACTTG ACCTA"),
        (">a\nACG\n>b\nACttA\n", "ACG ACA"),
    ],
    ids=["A2M", "A2M's insertion first", "lower case", "match", "A3M"],
)
def test_what_a_dot_or_lower_case_means_in_fasta(write, text, expected):
    assert cells(read_data(write("data", text))) == expected


@pytest.mark.parametrize(
    ("text", "labels", "expected"),
    [
        ("sample,x,y\na,0,1\nb,1,?\nc,0&1,1\n", "xy", "01 1? {01}1"),
        ("a\t0\t1\nb\t1\t1\nc\t0\t0\n", "12", "01 11 00"),
        ("x,Taxon\nlow,a\ntall,b\nlow/tall,c\n", "x", "low tall {lowtall}"),
        ("id,x\na,1/2/2020\nb,lakes/big rivers\nc,{01}\n", "x", "1/2/2020 lakes/big rivers {01}"),
        (",Traits,\nsample,x,y\na,0,1\nb,1,#N/A\nc,0,1\n", "xy", "01 1? 01"),
        ("a AS\nb SA\nc AS\n", "1", "AS SA AS"),
        ("a 01100\nb 11100\nc 0110?\n", "12345", "01100 11100 0110?"),
    ],
)
def test_tables_of_characters(write, text, labels, expected):
    found = read_data(write("data", text))
    assert (found.names, found.column_labels()) == (["a", "b", "c"], list(labels))
    assert cells(found) == expected


def test_na_among_words_is_reported(write):
    with collect_cautions() as said:
        read_data(write("data", "sample,region,snp\na,EU,0\nb,NA,NA\nc,AS,1\n"))
    assert "NA was taken as missing in region." in said[-1]


@pytest.mark.parametrize(
    ("rows", "told"),
    [("ACGT RCGT GYGT GTRT RYAY GTAC", True), ("ACGTAAAA GTACRAAA GTACAYAA ACGTAAKA", False)],
)
def test_unphased_heterozygotes_are_told_from_unclear_reads(write, rows, told):
    with collect_cautions() as said:
        read_data(write("data", "".join(f">{i}\n{row}\n" for i, row in enumerate(rows.split()))))
    assert ("unphased heterozygotes" in " ".join(said)) == told


def read_file(path):
    return read_alignment(path, detect_format(path))


def assumed(characters):
    """A word for each character: its weight, then u, o, or the costs from its first state."""
    return " ".join(
        f"{weight:g}{kind[0] if isinstance(kind, str) else kind.costs[0].astype(int).tolist()}"
        for weight, kind in characters.assumptions
    )


@pytest.mark.parametrize(
    ("block", "expected"),
    [
        ("ASSUMPTIONS; TYPESET * x = ord: 1 3, unord: 2; WTSET spare = 9: all;", "1o 1u 1o"),
        ("ASSUMPTIONS; OPTIONS DEFTYPE=ord; TYPESET *x = unord:2;", "1o 1u 1o"),
        ("ASSUMPTIONS; CHARSET late = 2 - .; WTSET * w = 2 : late, 0.5:1;", "0.5u 2u 2u"),
        ("ASSUMPTIONS; WTSET * w (VECTOR) = 1 0 12; EXSET * e = 1;", "0u 12u"),
        ("MRBAYES; ctype ordered: 2-3; mcmc;", "1u 1o 1o"),
        ("PAUP; weights 3:1, 4:3; hsearch;", "3u 1u 4u"),
        (
            "ASSUMPTIONS; USERTYPE My (STEPMATRIX) = 3 012 [0] . 2 5 [1] 2 . 3 [2] 5 3 .;"
            "TYPESET * x = my: 2;",
            "1u 1[0, 2, 5] 1u",
        ),
    ],
)
def test_nexus_weights_and_types(write, block, expected):
    text = nexus('SYMBOLS="012"', "a 012\nb 120", blocks=f"BEGIN {block} END;")
    assert assumed(read_file(write("data", text))) == expected


@pytest.mark.parametrize(
    ("text", "expected", "assumptions"),
    [
        ("xread 3 2\na 0[1 2]?\nb\n1-\nA\n;\nproc/;", "0{12}? 1?A", None),
        ("mxram 100;\nnstates dna;\nxread\n'a; title'\n3 2\na ACR\nb GG-;", "AC{AG} GG?", None),
        ("xread 3 2\n&[dna]\na AC\nb GT\n&[num]\nb 1\n;\ncc + 2;", "AC? GT1", "1u 1u 1o"),
        ("xread 4 2 a 0123\nb 1230;\nccode +/3 0.1 * ] 2 * /2 3.;", "013 120", "3o 3o 2u"),
        ("xread 2 2 a 01\nb 12; cc ( 0; costs 0 = 0/[12] 4;", "01 12", "1[0, 4, 4] 1u"),
        ("xread 1 2 a 0\nb 1; smatrix =0 (m) 0/1 3; smatrix +m .; cc ( .;", "0 1", "1[0, 3]"),
    ],
)
def test_tnt(write, text, expected, assumptions):
    characters = read_file(write("data", text))
    assert (characters.names, cells(characters)) == (["a", "b"], expected)
    assert (characters.assumptions and assumed(characters)) == assumptions


def test_a_supermatrix_of_many_genes_and_some_morphology(write):
    text = "xread 601 2\n" + "&[dna]\na AC\nb GR\n" * 300 + "&[num]\nb 1\n;"
    assert cells(read_file(write("data", text))) == f"{'AC' * 300}? {'G{AG}' * 300}1"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("xread 2 3\na 01\nb 11\n;", "announces 2 characters and 3 taxa, but has 2 and 2"),
        ("xread 2 2\na 01\nb 1", "cut off"),
        ("xread 2 2\na 01\nb 1!\n;", "line 3: 'b' holds '!' at site 2"),
        ("xread 2 2\na 01\nb 11\n;\nccode + 2;", "line 5: ccode lists '2'"),
        ("xread 1 2\n&[cont]\na 0.5\nb 1.5\n;", "continuous"),
    ],
)
def test_faulty_tnt(write, text, message):
    with pytest.raises(InputError, match=message):
        read_file(write("data", text))
