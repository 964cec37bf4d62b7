"""A user's program. It calls each public function, and prints what it found as JSON."""

import json

import ete3
import pandas
from Bio import AlignIO

import parsiflow

newts = AlignIO.read("newts.fasta", "fasta")
found = {}

trees = parsiflow.build_trees(newts, outgroup=["moor_4"], missing="drop_columns", seed=2, threads=1)
found["trees"] = [
    trees.length,
    trees.exact,
    len(trees.trees),
    sorted(trees.consensus.get_leaf_names()),
]

network = parsiflow.build_network(
    "newts.fasta", method="msn", populations="ponds.csv", missing="drop_columns"
)
found["network"] = [dict(network.nodes(data=True)), sorted(network.edges(data="length"))]
found["loops"] = network.graph["loops"]

states = pandas.DataFrame({"snp": list("GGAGA")}, index=list("abcde"))
scenarios = parsiflow.enumerate_scenarios(ete3.Tree("((a,b,c),(d,e));"), states, ancestral="A")
found["scenarios"] = {name: table.to_dict("list") for name, table in scenarios.tables.items()}
found["changes"] = list(scenarios.iterate("snp"))

tests = parsiflow.neutrality_tests(newts, tree=ete3.Tree("newts.nwk"), null_loci=200, focal=["19"])
found["tests"] = tests[["locus", "m", "max", "tot", "samples", "mutants"]].to_dict("list")

groups = parsiflow.cluster_genes("genes.nwk", ete3.Tree("species.nwk"), spread="tree")
found["groups"] = [groups.groups.to_dict("list"), groups.genes.to_dict("list"), len(groups.tree)]

arg = parsiflow.infer_arg("wrens.vcf", recurrent=False)
sequence = arg.tree_sequences[-1]
found["arg"] = [arg.front.to_dict("list"), arg.lower_bound, list(arg.suspects.columns)]
found["names"] = [sequence.node(sample).metadata["name"] for sample in sequence.samples()]
found["positions"] = sequence.sites_position.tolist()

(locus,) = parsiflow.simulate_loci(samples=8, theta_mu=2, theta_nu=2, seed=3)
found["locus"] = [locus.num_sites, locus.metadata["mutants"], locus.metadata["origins"]]
alignment, truth = parsiflow.simulate_alignment(samples=3, length=30)
found["alignment"] = [len(alignment), alignment.get_alignment_length(), truth.num_samples]
genes, species, truth = parsiflow.simulate_family(species=3, groups=2)
found["family"] = [sorted(genes.get_leaf_names()), len(species), truth.to_dict("list")]

try:
    parsiflow.build_network(newts, method="none")
except parsiflow.InputError as error:
    found["refused"] = isinstance(error, ValueError)

print(json.dumps(found, indent=1))
