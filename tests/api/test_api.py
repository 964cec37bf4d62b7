"""The objects that users hold, on their way into the public functions."""

import inspect

import ete3
import msprime
import pandas
import pytest

import parsiflow
from parsiflow.api.convert import to_rows, to_source
from parsiflow.api.convert_trees import from_tree, to_tree
from parsiflow.core.errors import collect_cautions
from support import ROOT, newick, read_data

SEQUENCES = {"a": "AAAA", "b": "AAAC", "c": "GGAA", "d": "GGCA"}


@pytest.mark.parametrize("name", [name for name in parsiflow.__all__ if name.islower()])
def test_each_function_is_in_the_manual_and_shows_an_example(name):
    assert f"| `{name}` |" in (ROOT / "docs/api.md").read_text(encoding="utf-8")
    assert f"{name}(" in inspect.getdoc(getattr(parsiflow, name)).partition(">>>")[2]


def test_a_sorted_or_filtered_frame_keeps_its_column_of_names():
    frame = pandas.DataFrame({"sample": list("abcd"), "x": [0, 1, 0, 1], "y": [1, 1, 0, 0]})
    characters = to_source(frame.iloc[[2, 0, 1]])
    assert (characters.names, characters.labels) == (["c", "a", "b"], ["x", "y"])


@pytest.mark.parametrize("ploidy", [1, 2])
def test_counts_of_alleles_in_diploids_are_told_from_haplotypes(tmp_path, ploidy):
    ancestry = msprime.sim_ancestry(20, sequence_length=2000, random_seed=1)
    calls = msprime.sim_mutations(ancestry, 0.02, random_seed=1).genotype_matrix().clip(0, 2).T
    assert calls.max() == 2, "some sites have a third allele"
    rows = calls if ploidy == 1 else calls.clip(0, 1).reshape(20, 2, -1).sum(axis=1)
    pandas.DataFrame(rows).rename_axis("sample").to_csv(file := tmp_path / "calls.csv")
    for read in (lambda: to_source(rows), lambda: read_data(file)):
        with collect_cautions() as said:
            read()
        assert ("count an allele's copies" in " ".join(said)) == (ploidy == 2)


def test_minus_one_is_missing_only_among_states():
    frame = pandas.DataFrame({"x": [-1, 20]}, index=pandas.RangeIndex(1, 3, name="sample"))
    assert to_source(frame).state_numbers().tolist() == [[-1], [0]]
    assert to_rows(frame) == [(1, ["sample", "x"]), (2, ["1", "-1"]), (3, ["2", "20"])]


def test_the_lengths_that_ete3_makes_up_are_not_believed():
    for bare in (ete3.Tree("((a,b),c);"), from_tree(newick("((a,b),c);"))):
        assert not to_tree(bare).has_lengths
    assert to_tree(ete3.Tree("((a:1,b:1):1,c:1);")).lengths[1:] == [1] * 4


def test_a_union_of_one_tree():
    tree = ete3.Tree("((a:0,b:1):2,c:0,d:1);")
    assert parsiflow.build_network(SEQUENCES, tree, method="ump").size(weight="length") == 4


@pytest.mark.parametrize("kind", [dict, pandas.Series])
@pytest.mark.parametrize("states", [["forest", "desert"], ["Asia", "Africa"], [10, 21]])
def test_words_and_numbers_by_name_are_one_trait(kind, states):
    trait = kind(dict(zip("abcde", [*states, *states, None], strict=True)))
    characters = to_source(trait)
    assert characters.length == 1 and characters.names == list("abcde")
    assert [characters.states_at(0)[n] for n in characters.state_numbers()[:2, 0]] == [
        *map(str, states)
    ]


@pytest.mark.parametrize("rows", [("acgt", "acga"), ("MKVL", "MKIL"), ("0110", "01?1")])
def test_short_sequences_by_name_stay_sequences(rows):
    assert to_source(pandas.Series(rows, ["a", "b"])).length == 4


def test_a_column_of_sequences_is_told_of():
    frame = pandas.DataFrame({"sample": ["a", "b"], "cytb": ["ACGT" * 3, "ACGA" * 3]})
    with pytest.warns(parsiflow.ParsiflowWarning, match="in the column cytb counts as one state"):
        to_source(frame)


def test_a_filtered_frame_of_populations():
    frame = pandas.DataFrame({"id": [1, 2, 3, 4, 5], "site": ["fen", "fen", "moor", "moor", "x"]})
    found = parsiflow.measure_diversity(
        list(SEQUENCES.values()),
        populations=frame.iloc[[3, 1, 2, 0]],
        simulations=0,
        permutations=0,
    )
    assert found.haplotypes.sort_values("members").population.tolist() == [*frame.site[:4]]


def test_species_given_twice_are_told_of():
    genes, species = ete3.Tree("(a_1,b_1);"), ete3.Tree("(a,b);")
    with pytest.warns(parsiflow.ParsiflowWarning, match="species_of was not used"):
        parsiflow.cluster_genes(genes, species, {"a_1": "b", "b_1": "a"}, species_pattern="^.")


def test_inner_nodes_are_never_named_like_a_tip():
    tree = ete3.Tree("((a,b),(node1,d));")
    found = parsiflow.enumerate_scenarios(
        tree, {"a": "G", "b": "G", "node1": "A", "d": "A"}, ancestral="A"
    )
    assert next(found.iterate("1")) == [("A", "G", ["node1_"])]


def test_the_warnings_of_diversity_point_to_its_own_table():
    with pytest.warns(parsiflow.ParsiflowWarning, match="merged; see haplotypes.tsv"):
        parsiflow.measure_diversity(SEQUENCES | {"e": "GGC?"})
