"""The stages. The subcommands, the config and the option docs all follow from this list."""

from collections.abc import Mapping
from dataclasses import dataclass
from importlib import import_module
from types import ModuleType

from parsiflow.options.arg import ArgOptions
from parsiflow.options.base import Options
from parsiflow.options.miphy import MiphyOptions
from parsiflow.options.networks import NetworkOptions
from parsiflow.options.neutrality import NeutralityOptions
from parsiflow.options.scenarios import ScenarioOptions
from parsiflow.options.simulation import SimulateOptions
from parsiflow.options.trees import TreeOptions


@dataclass(frozen=True)
class Stage:
    """Its module has `run(job, options, **inputs)`. `inputs` describes those files, in order."""

    name: str
    title: str
    purpose: str
    options: type[Options]
    inputs: Mapping[str, str]
    example: str

    @property
    def module_name(self) -> str:
        return f"parsiflow.stages.{self.name}"

    def load(self) -> ModuleType:
        return import_module(self.module_name)


_ALIGNMENT = "aligned DNA: FASTA, PHYLIP, NEXUS, Clustal, Arlequin, VCF or ms"
STAGES = {
    stage.name: stage
    for stage in (
        Stage(
            "simulate",
            "Simulation",
            "simulate loci, alignments or gene families, with their truth",
            SimulateOptions,
            {},
            "--samples 100 --theta 20 --theta-mu 1 --theta-nu 1 --sigma -10 --replicates 1000",
        ),
        Stage(
            "trees",
            "Trees",
            "build maximum parsimony, neighbour-joining or SNP trees",
            TreeOptions,
            {"alignment": _ALIGNMENT},
            "woodmouse.fasta --midpoint",
        ),
        Stage(
            "scenarios",
            "Mutation scenarios",
            "count and list the most parsimonious mutation scenarios",
            ScenarioOptions,
            {
                "tree": "a rooted tree, with or without polytomies",
                "states": "an alignment, or a table of a sample column and a column per locus",
            },
            "tree.nwk states.tsv --ancestral A",
        ),
        Stage(
            "neutrality",
            "Neutrality tests",
            "test recurrent mutations for negative selection",
            NeutralityOptions,
            {"data": "an alignment, ms or msms output, a phased VCF or BCF, or a tree sequence"},
            "calls.vcf.gz --type sv",
        ),
        Stage(
            "miphy",
            "Gene family groups",
            "cluster gene families into minimum instability groups",
            MiphyOptions,
            {
                "gene_tree": "a gene tree, or a folder or sheet of them",
                "info": "MIPhy's information file, or a species tree",
            },
            "genes.nwk info.txt --spread tree",
        ),
        Stage(
            "network",
            "Haplotype networks",
            "build a haplotype network",
            NetworkOptions,
            {"alignment": f"{_ALIGNMENT}; for ump, also a file of trees alone"},
            "woodmouse.fasta --method tcs",
        ),
        Stage(
            "arg",
            "Recombination graphs",
            "infer parsimonious ancestral recombination graphs",
            ArgOptions,
            {"data": "a matrix of 0 and 1, an alignment, or a phased VCF"},
            "snps.txt --runs 4 --threads 2",
        ),
    )
}
