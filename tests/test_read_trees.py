"""Trees as programs write them."""

import io

import numpy as np
import pytest
from Bio import Phylo
from hypothesis import given
from hypothesis import strategies as st

from parsiflow.core.errors import InputError, ParsiflowWarning
from parsiflow.formats.trees.files import read_tree, read_trees
from parsiflow.formats.trees.newick import format_newick
from parsiflow.formats.trees.nexus import format_nexus_trees, parse_nexus_trees
from parsiflow.formats.trees.xml import parse_nexml, parse_phyloxml
from samples import SAVED_AS, TREES
from support import caterpillar, newick, path_lengths, random_tree, read_tsv, seeds

labels = st.text(st.characters(exclude_categories=["C", "Zl", "Zp"]), min_size=1)


@pytest.mark.parametrize("saved_as", SAVED_AS)
@pytest.mark.parametrize("form", TREES)
def test_every_format_in_every_encoding(write, form, saved_as):
    tree = read_tree(write("tree", SAVED_AS[saved_as](TREES[form])))
    assert tree.tip_names == ["Zoé", "it's b", "001"]
    assert (tree.parent, tree.lengths[1:]) == ([-1, 0, 1, 1, 0], [3, 1, 2, 4])


def test_missing_lengths_are_not_invented_and_negative_ones_are_kept():
    tree = newick("((a:-0.5,b)95/80:1,c);")
    np.testing.assert_equal(tree.lengths, [np.nan, 1, -0.5, np.nan, np.nan])
    assert tree.names[1] == "95/80" and not tree.has_lengths


def test_taking_the_first_of_several_trees_is_told(write):
    path = write("trees", "(a,(b,c));\n(b,(a,c));\n")
    assert [tree.tip_names[0] for tree in read_trees(path)] == ["a", "b"]
    with pytest.warns(ParsiflowWarning, match="2 trees; only the first"):
        assert read_tree(path).tip_names[0] == "a"


def test_a_depth_of_20000(write):
    tree = caterpillar([f"t{i}" for i in range(20_001)])
    assert read_tree(write("deep.nwk", format_newick(tree))).parent == tree.parent
    clades = "".join(f"<clade><clade><name>t{i}</name></clade>" for i in range(20_000))
    xml = f"<phyloxml><phylogeny>{clades}{'</clade>' * 20_000}</phylogeny></phyloxml>"
    assert len(read_tree(write("deep.xml", xml)).tips) == 20_000


@given(st.lists(labels, min_size=2, max_size=8, unique=True), seeds)
def test_any_names_survive_newick_and_nexus(names, seed):
    tree = random_tree(np.random.default_rng(seed), len(names), 4, names)
    for again in (
        newick(format_newick(tree)),
        *parse_nexus_trees(format_nexus_trees([tree], True)),
    ):
        assert (again.parent, again.names, again.lengths) == (tree.parent, tree.names, tree.lengths)


@pytest.mark.parametrize(("form", "parse"), [("phyloxml", parse_phyloxml), ("nexml", parse_nexml)])
@given(seed=seeds)
def test_the_xml_that_biopython_writes_is_read(form, parse, seed):
    tree = random_tree(np.random.default_rng(seed), 8, 3)
    Phylo.convert(io.StringIO(format_newick(tree)), "newick", written := io.StringIO(), form)
    (again,) = parse(written.getvalue())
    assert path_lengths(again) == pytest.approx(path_lengths(tree))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("((a,b),\n(c,d", "line 2: the file is cut off"),
        ("((a,b),c):0.", "cut off"),
        ("((a,b),c));", r"a '\)' without its '\(' at column 10"),
        ("((a:x,b),c);", "the branch length 'x' is not a number"),
        ("(('a,b),c);", "unmatched '"),
        ("((a,a),c);", "duplicate tip names: a"),
        ("((a,),c);", "tip number 2 of the tree has no name"),
        (">a\nACGT\n", "looks like a FASTA file"),
        (TREES["PhyloXML"][:-30], "line 6: the XML is cut off"),
        ('<!DOCTYPE x [<!ENTITY a "aa">]><phyloxml>&a;</phyloxml>', "entity declarations"),
    ],
)
def test_refusals(write, content, message):
    with pytest.raises(InputError, match=f"bad.tre.*{message}"):
        read_tree(write("bad.tre", content))


def test_underscores_match_spaces_unless_that_is_ambiguous(cli, write):
    tree = write("tree", "((Mus_a,Mus_b),c);")
    out = cli("scenarios", tree, write("states", "sample,x\nMus a,A\nMus b,A\nc,G\n"))
    assert read_tsv(out / "summary.tsv")[0]["changes"] == "1"
    error = cli("scenarios", tree, write("states", "s,x\nMus a,A\nmus a,A\nMus b,A\n"), fails=True)
    assert "only in the tree: Mus_a, c; only in the data: Mus a, mus a" in error
