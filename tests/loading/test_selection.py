"""One selection means the same for every format and in every stage."""

import numpy as np
import pandas
import pytest
import tskit
from Bio import Align
from Bio.Seq import Seq
from Bio.SeqRecord import SeqRecord
from hypothesis import given
from hypothesis import strategies as st

import parsiflow
from parsiflow.core.data.regions import are_inside, merged_intervals
from parsiflow.core.errors import InputError, collect_cautions
from parsiflow.formats.variants.bed import read_bed
from parsiflow.loading.load import load_characters, load_variants
from parsiflow.options.selection import Selection
from support import read_data, read_tsv
from vcfs import clades, record, vcf

ROWS = {
    "fen_a": "AACAAG",
    "fen_b": "AGCAAG",
    "moor_a": "GGTAGA",
    "moor_b": "GGTGAA",
    "olm": "AATGGA",
}
FASTA = "".join(f">{name}\n{row}\n" for name, row in ROWS.items())


def haploid_record(at, column):
    alleles = list(dict.fromkeys(column))
    return record(at, " ".join(str(alleles.index(base)) for base in column), *alleles)


COLUMNS = enumerate(zip(*ROWS.values(), strict=True), 1)
VCF = vcf(*(haploid_record(*column) for column in COLUMNS), samples=list(ROWS))
TABLE = "sample,1,2,3,4,5,6\n" + "".join(f"{n},{','.join(row)}\n" for n, row in ROWS.items())
FILES = {
    "mask.bed": "track name=x\nchr1\t1\t3\trepeat\n",
    "names.txt": "olm\nfen b\n",
    "ponds.csv": "fen_a,north\nfen_b,south\nmoor_a,north\nmoor_b,south\n",
    "ancestor.fa": ">2\nTTTTTT\n>ANCESTOR_for_chromosome:GRCh38:1:1:6:1\ngAN\nACa\n",
}


@pytest.fixture
def options_of(write):
    return lambda given: {k: write(v, FILES[v]) if str(v) in FILES else v for k, v in given.items()}


def spelt(characters):
    numbers = characters.state_numbers().tolist()
    return {
        name: "".join(characters.states_at(column)[state] for column, state in enumerate(row))
        for name, row in zip(characters.names, numbers, strict=True)
    }


@pytest.mark.parametrize("text", [FASTA, VCF, TABLE], ids=["FASTA", "VCF", "table"])
@pytest.mark.parametrize(
    ("options", "names", "sites", "told"),
    [
        ({"region": "2-3,6-"}, list(ROWS), [2, 3, 6], ""),
        ({"mask": "mask.bed"}, list(ROWS), [1, 4, 5, 6], "Left out: 2 masked sites."),
        (
            {"samples": "moor_b", "samples_file": "names.txt"},
            ["fen_b", "moor_b", "olm"],
            None,
            "2 o",
        ),
        ({"exclude_samples": "OLM"}, list(ROWS)[:4], None, "Left out: 1 other sample."),
        ({"populations": "ponds.csv", "samples": "north"}, ["fen_a", "moor_a"], None, ""),
        ({"population_pattern": "(.*)_", "samples": "moor,olm"}, list(ROWS)[2:], None, ""),
    ],
)
def test_a_selection_gives_the_same_from_any_format(
    write, options_of, text, options, names, sites, told
):
    path, selection, sites = write("data", text), options_of(options), sites or range(1, 7)
    expected = {name: "".join(ROWS[name][site - 1] for site in sites) for name in names}
    with collect_cautions() as said:
        characters = read_data(path, **selection)
    assert spelt(characters) == expected and characters.site_positions().tolist() == list(sites)
    assert told in " ".join(said) and sum("Left out" in message for message in said) <= 1
    for variants in load_variants(path, Selection(**selection)):
        columns = [[site.alleles[call] for call in calls] for site, calls in variants]
        rows = map("".join, zip(*columns, strict=True))
        assert dict(zip(variants.samples.names, rows, strict=True)) == expected


@pytest.mark.parametrize("text", [FASTA, VCF], ids=["FASTA", "VCF"])
@pytest.mark.parametrize(
    ("options", "ancestral"),
    [
        ({"ancestral_from": "ref"}, ROWS["fen_a"]),
        ({"ancestral_sample": "olm"}, ROWS["olm"]),
        ({"ancestral_sample": "moor_a,moor_b"}, "GGT??A"),
    ],
)
def test_sources_of_ancestral_alleles(write, text, options, ancestral):
    found = load_characters(write("data", text), Selection(**options), polarised=True)
    assert "".join("ACGT?"[state] for state in found.ancestral) == ancestral
    assert set(found.names) == set(ROWS) - set(options.get("ancestral_sample", "").split(","))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_ancestral_alleles_from_a_genome(write, encoding):
    genome = write("genome", FILES["ancestor.fa"].replace("\n", "\r\n").encode(encoding))
    found = load_characters(write("data", VCF), Selection(ancestral_from=genome), polarised=True)
    assert "".join("ACGT?"[state] for state in found.ancestral) == "GA?A?A"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"region": "chr2"}, "no variants in chr2; its contigs are chr1"),
        ({"type": "indel"}, "no variants. Left out: 6 sites of other types"),
        ({"samples": "more_a"}, "more_a (did you mean 'moor_a'?)"),
        ({"samples": "olm", "exclude_samples": "olm"}, "no sample is left"),
    ],
)
def test_a_selection_of_nothing_is_refused(write, options, message):
    with pytest.raises(InputError) as refusal:
        read_data(path := write("data", VCF), **options)
    assert message in str(refusal.value) and refusal.value.path == path


def test_a_mask_or_a_genome_of_other_data_is_pointed_out(write):
    options = Selection(mask=write("bed", "NC_1 0 5\n"), ancestral_from=write("fa", ">1\nTTTTTT\n"))
    with collect_cautions() as said:
        load_characters(write("data", VCF), options)
    assert "The mask has nothing on chr1" in said[0] and "at only 1 of 6 sites" in said[1]


@pytest.mark.parametrize(
    ("text", "regions"),
    [
        ("chr1:1,000-2,000,000", ["chr1:1,000-2,000,000"]),
        ("100-200,300-400", ["100-200", "300-400"]),
        ("1,2,X:5-", ["1", "2", "X:5-"]),
    ],
)
def test_commas_part_regions_or_thousands(text, regions):
    assert Selection(region=text).region == regions


@given(st.lists(st.tuples(st.integers(0, 20), st.integers(1, 6)), max_size=6))
def test_merged_intervals_cover_what_the_intervals_do(starts_and_lengths):
    intervals = [(start, start + length) for start, length in starts_and_lengths]
    inside = are_inside(np.arange(30), merged_intervals(intervals))
    assert inside.tolist() == [any(a <= at < b for a, b in intervals) for at in range(30)]


STAGES = {
    "trees": ([], "summary.tsv"),
    "network": ([], "edges.tsv"),
    "arg": (["--exports=none"], "summary.tsv"),
    "scenarios": ([], "summary.tsv"),
    "neutrality": (["--null-loci=100", "--no-classical"], "tests.tsv"),
}


@pytest.mark.parametrize("stage", STAGES)
def test_selecting_in_a_stage_equals_cutting_the_file(cli, write, stage):
    extra = [record(150, "1|0 0|0 1|0 0|0"), record(250, "0|1 0|1 0|1 0|0", status="q10")]
    everything = sorted([*clades(), *extra], key=lambda row: int(row[1])) + clades(contig="chr2")
    whole = write("whole.vcf", vcf(*everything))
    cut = write("cut.vcf", vcf(*(row[:-1] for row in clades())))
    selection = ["--region=1", "--exclude-samples=wren3", "--mask", write("bed", "1 149 150")]
    tree = write("tree", "((wren0_1,wren0_2),(wren1_1,wren1_2),(wren2_1,wren2_2));")
    before, (flags, table) = [tree] * (stage == "scenarios"), STAGES[stage]
    one = cli(stage, *before, whole, *selection, *flags, "--no-figures", out="one")
    other = cli(stage, *before, cut, *flags, "--no-figures", out="other")
    assert read_tsv(one / table) == read_tsv(other / table)


MATRIX = np.array([[0, 0, 0], [0, 1, 0], [1, 0, 0], [1, 1, 0], [1, 1, 1]])
STRINGS = ["".join("AG"[state] for state in row) for row in MATRIX]
RECORDS = [SeqRecord(Seq(row), name) for name, row in zip("abcde", STRINGS, strict=True)]
IN_MEMORY = {
    "array": (MATRIX, "12345"),
    "Booleans": (MATRIX > 0, "12345"),
    "lists": (MATRIX.tolist(), "12345"),
    "letters": (np.array(list(map(list, STRINGS)), "S1"), "12345"),
    "strings": (STRINGS, "12345"),
    "frame": (pandas.DataFrame(MATRIX, index=list("abcde"), dtype="Int64"), "abcde"),
    "frame with names": (pandas.DataFrame(MATRIX).assign(sample=list("abcde")), "abcde"),
    "words": (pandas.DataFrame(np.where(MATRIX, "tall", "low"), index=list("abcde")), "abcde"),
    "mapping": (dict(zip("abcde", STRINGS, strict=True)), "abcde"),
    "records": (RECORDS, "abcde"),
    "Bio.Align": (Align.Alignment(RECORDS), "abcde"),
}


@pytest.mark.parametrize("kind", IN_MEMORY)
def test_the_api_takes_what_python_users_hold(kind):
    data, names = IN_MEMORY[kind]
    trees = parsiflow.build_trees(data)
    assert (trees.length, sorted(trees.trees[0].get_leaf_names())) == (4, list(names))
    assert parsiflow.build_network(data, method="msn").size(weight="length") == 5
    assert parsiflow.infer_arg(data, recurrent=False).lower_bound == 1
    scenarios = parsiflow.enumerate_scenarios(trees.trees[0], data)
    assert scenarios.tables["summary"].changes.sum() == 4
    assert len(parsiflow.neutrality_tests(data, null_loci=100, classical=False)) == 3


@pytest.mark.parametrize("missing", [-1, np.nan])
def test_missing_numbers_are_no_state(missing):
    assert parsiflow.build_trees(np.array([[0], [missing], [0], [0]])).length == 0


def test_a_tskit_tree_fits_its_genotype_matrix():
    tree = tskit.Tree.generate_balanced(4)
    found = parsiflow.enumerate_scenarios(tree, np.array([[1, 1], [1, 0], [0, 1], [0, 0]]))
    assert found.tables["summary"].changes.tolist() == [1, 2]


@pytest.mark.parametrize("data", [np.zeros(3), np.zeros((2, 2, 2)), [], 7, np.zeros((3, 0))])
def test_what_is_no_matrix_is_refused(data):
    with pytest.raises(InputError):
        parsiflow.build_trees(data)


PLACES = {"fen_a": "n", "fen_b": "n", "moor_a": "s", "moor_b": "s", "olm": "s"}


@pytest.mark.parametrize(
    "table",
    [PLACES, pandas.Series(PLACES), pandas.DataFrame({"lake": PLACES}).reset_index(names="bird")],
    ids=["mapping", "series", "frame"],
)
def test_populations_in_memory(table):
    network = parsiflow.build_network(ROWS, populations=table, samples="s", method="msn")
    assert sorted(place for _, place in network.nodes(data="populations")) == ["s:1"] * 3


@pytest.mark.parametrize(
    "text",
    [
        "chr1\t10\t1e+05\n",
        '"chrom","start","end"\n"1","10","100000"\n',
        "1 10.0 100000 a, b\n",
        '""\n1,10,100000\n,,\n"";"";""\n',
    ],
)
def test_masks_as_r_and_spreadsheets_write_them(write, text):
    assert read_bed(write("mask", text))["1"].tolist() == [[10, 100_000]]
