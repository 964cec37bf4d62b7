"""Gene families and their species, from files as the usual programs write them."""

from dataclasses import replace

import ete3
import numpy as np
import pandas
import pytest
from hypothesis import given
from test_miphy import SPECIES, cluster, random_family, total

import parsiflow
from parsiflow.core.errors import InputError, ParsiflowWarning, collect_cautions
from parsiflow.formats.families.batches import list_families
from parsiflow.formats.families.gene_tables import read_species_table
from parsiflow.miphy.assignment import assign_species
from parsiflow.trees.rooting import unrooted
from support import newick, read_tsv, seeds

GOOD, ROUGH, OTHER = "((A_1,B_1),C_1);\n", "((A_1,C_1),B_1);\n", "(A_2,D_2);\n"
OWNERS = {"g1": "A", "g2": "B", "g3": "C", "g4": "A"}


@pytest.mark.parametrize("rooting", [{"root": "midpoint"}, {"root": "score"}, {"outgroup": ["A"]}])
@given(seed=seeds)
def test_groups_do_not_depend_on_where_an_unrooted_tree_is_written_from(rooting, seed):
    tree, species = random_family(seed, 12, 3)
    tree, rng = unrooted(tree.renamed({tree.tip_names[0]: "A_x"})), np.random.default_rng(seed)
    if len({name[0] for name in tree.tip_names}) == 1:
        return
    inner = [node for node in range(1, len(tree)) if tree.children[node]]
    tree = replace(tree, supports={node: (float(rng.integers(2, 101)),) for node in inner})
    other = unrooted(tree.rerooted(int(rng.integers(1, len(tree)))))
    first, second = (cluster(t, species, min_support=50, **rooting) for t in (tree, other))
    assert first.group_table() == second.group_table()


@pytest.mark.parametrize(
    ("weak", "strong", "least"), [(31, 98, 0.7), (0.31, 1, 70), (310, 980, 70)]
)
def test_min_support_is_brought_to_the_trees_scale(weak, strong, least):
    tree = f"((((A_1,C_1){weak},B_1){strong},D_1),(((A_2,C_2){strong},B_2),D_2));"
    with pytest.warns(ParsiflowWarning, match=f"min_support {least} was taken as"):
        assert total(cluster(tree, min_support=least)) == 0.5


def test_outgroups_of_species_and_genes():
    tree, species = "(A_1,C_1,(B_1,(D_1,E_1)));", "(((A,C),B),(D,E));"
    assert total(cluster(tree, species, outgroup=["D", "E_1"])) == 0
    with pytest.raises(InputError, match=r"outgroup not found: E_11 \(did you mean 'E_1'"):
        cluster(tree, species, outgroup=["D", "E_11"])
    with pytest.raises(InputError, match=r"outgroup \(D\) has no gene"):
        cluster(GOOD, outgroup=["D"])


def test_an_unrooted_species_tree_is_told_of_or_rooted():
    genes, species = ete3.Tree("(((A_1,B_1),C_1),D_1);"), ete3.Tree("(A,B,(C,D));")
    with pytest.warns(ParsiflowWarning, match="species tree looks unrooted"):
        assert parsiflow.cluster_genes(genes, species, spread="none").groups.score.sum() > 0
    found = parsiflow.cluster_genes(genes, species, spread="none", species_outgroup="D")
    assert found.groups.score.tolist() == [0]


@pytest.mark.parametrize(
    "tree",
    [
        "(x[&&NHX:S=Homo_sapiens],y[&&NHX:S=mus musculus]);",
        '(x[&species="Homo sapiens"],y[&species=Mus_musculus]);',
        "(Homo_sapiens_1[&&NHX:S=HUMAN],Mus_musculus|2[&&NHX:S=MOUSE]);",
        "(Mus_musculus_like[&&NHX:S=Homo_sapiens],Mus_musculus_2);",
        "(p53_Homo_sapiens,p53@Mus_musculus);",
    ],
)
def test_species_from_annotations_and_names(tree):
    species = ["Homo_sapiens", "Mus_musculus"]
    assert list(assign_species(newick(tree), species, {}, None).values()) == species


def test_species_that_differ_only_in_punctuation_or_case_stay_apart():
    species = ["sp.A", "sp-A", "sp.a"]
    for form in ("{}_1", "g1|{}"):
        tree = newick(f"({','.join(map(form.format, species))});")
        assert list(assign_species(tree, species, {}, None).values()) == species
    with pytest.raises(InputError, match="genes without a species: sp_A_2"):
        assign_species(newick("(sp.A_1,sp_A_2);"), species, {}, None)


@pytest.mark.parametrize(
    "table",
    [
        "g1 A\ng2 B\ng3 C\ng4 A\n",
        "A\tg1\nB\tg2\nC\tg3\nA\tg4\n",
        "organism,protein,locus\nA,g1,L1\nB,g2,L2\nC,g3,L3\nA,g4,L4\n",
        "gene;species;sequence\nL1;A;g1\nL2;B;g2\nL3;C;g3\nL4;A;g4\n",
        "A:g1;g4\nB:g2\nC:g3\n",
    ],
)
def test_tables_of_species(write, table):
    assert read_species_table(write("map", table), list("ABCD"), ["g3", "g2"]) == OWNERS


@pytest.mark.parametrize(
    "species_of",
    [
        OWNERS,
        pandas.Series(OWNERS),
        pandas.Series(OWNERS).to_frame("taxon"),
        pandas.DataFrame(OWNERS.items()),
        pandas.DataFrame(OWNERS.items(), columns=["gene", "species"]).iloc[[2, 0, 3, 1]],
    ],
)
def test_the_api_takes_species_as_users_hold_them(species_of):
    genes = ete3.Tree("(((g1,g4),g2),g3);")
    found = parsiflow.cluster_genes(genes, ete3.Tree(SPECIES), species_of).genes
    assert dict(zip(found.gene, found.species, strict=True)) == OWNERS


FASTA = ">A_1\nMKV\n"
FOLDERS = {
    "IQ-TREE": {
        "x.fa": FASTA,
        "x.fa.treefile": GOOD,
        **dict.fromkeys(["x.fa.contree", "x.fa.bionj", "x.fa.ufboot"], ROUGH),
        **dict.fromkeys(["x.fa.log", "x.fa.ckp.gz", "x.fa.model.gz", "x.fa.splits.nex"], "text"),
    },
    "RAxML-NG": {
        "x.fa.raxml.support": GOOD,
        **dict.fromkeys(["x.fa.raxml.bestTree", "x.fa.raxml.mlTrees", "x.fa.raxml.rba"], ROUGH),
    },
    "RAxML": {
        "RAxML_bipartitions.x.fa": GOOD,
        **{f"RAxML_{kind}.x.fa": ROUGH for kind in ("bestTree", "bootstrap", "info")},
        "RAxML_result.x.fa.RUN.0": ROUGH,
    },
    "PhyML": {"x.fa": FASTA, "x.fa_phyml_tree.txt": GOOD, "x.fa_phyml_stats.txt": "text"},
    "MrBayes": {"x.fa.con.tre": GOOD, "x.fa.run1.t": ROUGH, "x.fa.trprobs": ROUGH},
    "BEAST": {"x.fa.mcc.tree": GOOD, "x.fa.trees": ROUGH, "x.fa.log": "text", "x.fa.xml": "<b/>"},
    "FastTree": {"x.fa": FASTA, "x.fa.tre": GOOD, "x.fa.log": "text"},
    "GeneRax": {"results/x.fa/geneTree.newick": GOOD, "reconciliations/x.txt": "text"},
    "OrthoFinder 2": {
        "Results_May01/Log.txt": "text",
        "Results_May01/Gene_Trees/x.fa_tree.txt": ROUGH,
        "Results_May01/Resolved_Gene_Trees/x.fa_tree.txt": GOOD,
    },
    "OrthoFinder 3": {"Resolved_Gene_Trees/Resolved_Gene_Trees.txt": f"x.fa: {GOOD}"},
}


@pytest.mark.parametrize("program", FOLDERS)
def test_a_programs_folder_is_one_family_with_its_best_tree(write, tmp_path, program):
    for name, content in FOLDERS[program].items():
        write(name, content)
    with collect_cautions() as cautions:
        (family,) = list_families(tmp_path)
    assert (family.name, family.read().tip_names, cautions) == ("x.fa", ["A_1", "B_1", "C_1"], [])


def test_no_file_of_a_folder_is_passed_over_in_silence(write, tmp_path):
    files = {"a.txt": GOOD, "b.txt": "", "c.nwk": "?", "d.fa": FASTA, "d.fa.bionj": GOOD}
    for name, content in files.items():
        write(name, content)
    with pytest.warns(ParsiflowWarning, match=r"left out: d\.fa, d\.fa\.bionj"):
        assert [family.name for family in list_families(tmp_path)] == ["a", "b", "c"]


def test_many_trees_in_one_file(cli, write):
    assert list_families(write("bootstrap.nwk", GOOD + ROUGH)) is None
    nexus = f"#NEXUS\nbegin trees;\ntree p53 = {GOOD}tree 'hox 1' = {OTHER}end;"
    assert [family.name for family in list_families(write("t.nex", nexus))] == ["p53", "hox 1"]
    assert len(list_families(write("wrapped.nwk", (GOOD + OTHER).replace(",", ",\n")))) == 2
    out = cli("miphy", write("all.nwk", GOOD + "((A_3,\n" + OTHER), write("s.nwk", SPECIES))
    rows = {row["family"]: row for row in read_tsv(out / "families.tsv")}
    assert [rows[f"tree_{i}"]["genes"] for i in (1, 2, 3)] == ["3", "0", "2"]
    assert "all.nwk, line 2" in rows["tree_2"]["error"]


@pytest.mark.parametrize(
    "sheet", ["x\tx.nwk\ny\ty.nwk\n", "path,id\nx.nwk,x\ny.nwk,y\n", "x.nwk\ny.nwk\n"]
)
def test_sheets_of_families_keep_a_first_row_whose_file_is_missing(write, sheet):
    write("y.nwk", GOOD)
    families = list_families(write("sheet.txt", sheet))
    assert [(f.name, f.path.name) for f in families] == [("x", "x.nwk"), ("y", "y.nwk")]


def test_a_faulty_tree_among_several_in_nexus_names_its_file(write):
    trees = "tree x = (a_1,b_1); tree y = (a_2,:1); tree z = (a_3,b_3);"
    path = write("all.nex", f"#NEXUS\nbegin trees; {trees} end;")
    with pytest.raises(InputError, match=r"all\.nex: tip number 2"):
        list_families(path)[1].read()
