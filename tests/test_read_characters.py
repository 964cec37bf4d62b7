"""Cells are sets of states: NEXUS in the forms of its standard, tables, and FASTA's dialects."""

import pytest

from parsiflow.core.errors import InputError, collect_cautions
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
        ("", "ASSUMPTIONS; TYPESET * x = ord: 1, unord: 2-6;", None, "TYPESET in ASSUMPTIONS"),
        ("", "ASSUMPTIONS; WTSET * x = 2:1-6;", None, "WTSET in ASSUMPTIONS"),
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
