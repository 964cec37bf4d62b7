"""The gene family stage, for one family or a batch."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from parsiflow.core.errors import InputError, blame, caution, counted
from parsiflow.core.table import Table
from parsiflow.figures.families import family_figure
from parsiflow.figures.trees import MOST_TIPS
from parsiflow.formats.families import list_families
from parsiflow.formats.miphy_info import SpeciesInfo, read_species_info, read_species_table
from parsiflow.formats.newick import format_newick
from parsiflow.formats.read import read_tree, read_trees
from parsiflow.formats.tables import format_table
from parsiflow.miphy.analysis import analyse_family
from parsiflow.miphy.species import SpeciesTree
from parsiflow.options.miphy import MiphyOptions
from parsiflow.stages.job import Job
from parsiflow.stages.miphy_batch import Outcome, cluster_batch, write_batch


def run(
    job: Job,
    options: MiphyOptions,
    gene_tree: Path,
    info: Path,
    parts: Sequence[list[Outcome]] = (),
) -> None:
    """`parts` are what `run_part` gave in other jobs."""
    species, families = _species(info, options), list_families(gene_tree)
    if families is None:
        _run_one(job, options, gene_tree, info, species)
    elif options.bootstrap:
        raise InputError("bootstrap trees belong to one family, and this is a batch", gene_tree)
    else:
        outcomes = [outcome for part in parts for outcome in part]
        with blame(gene_tree):
            write_batch(job, outcomes or cluster_batch(families, species, options, job.threads))


def run_part(
    job: Job, options: MiphyOptions, part: int, gene_tree: Path, info: Path
) -> list[Outcome]:
    families = list_families(gene_tree) or []
    return cluster_batch(
        families[part :: options.jobs], _species(info, options), options, job.threads
    )


def _species(info: Path, options: MiphyOptions) -> SpeciesInfo:
    species = read_species_info(info)
    return (
        replace(species, species_of=read_species_table(options.species_table))
        if options.species_table
        else species
    )


def _run_one(
    job: Job, options: MiphyOptions, gene_tree: Path, info: Path, species: SpeciesInfo
) -> None:
    tree, bootstrap = (
        read_tree(gene_tree),
        read_trees(options.bootstrap) if options.bootstrap else [],
    )
    with blame(f"{gene_tree} (with {options.species_table or info})"):
        family, groups = analyse_family(
            tree, SpeciesTree(species.tree), species.species_of, options, bootstrap
        )
    genes = family.gene_table()
    job.table("groups.tsv", groups, "The groups, least stable first")
    job.table("genes.tsv", genes)
    # As MIPhy writes it: no header, two decimals, the most stable group first.
    ordered = sorted(genes.rows, key=lambda row: -int(row[2].removeprefix("group_")))
    job.text(
        "miphy.csv",
        format_table(
            Table([], [(*row[:3], f"{row[3]:.2f}") for row in ordered]), ",", header=False
        ),
    )
    job.text("tree.nhx", format_newick(family.tree, family.node_tags()) + "\n")
    totals = {
        name: sum(groups.column(name)) for name in ("duplications", "incongruences", "losses")
    }
    worst = dict(zip(groups.columns, groups.rows[0], strict=True))
    job.say(
        f"{counted(len(tree.tips), 'gene')} fall into {counted(len(groups.rows), 'group')}, with "
        f"{totals['duplications']:,} duplications, {totals['incongruences']:,} incongruences and "
        f"{totals['losses']:,} losses. "
        f"The least stable, {worst['group']}, has {counted(worst['size'], 'gene')} and scores "
        f"{worst['score']:.2f}.",
        groups=len(groups.rows),
        total_score=round(sum(groups.column("score")), 4),
        **totals,
    )
    if job.wants_figures and len(groups.rows) > MOST_TIPS:
        caution(f"A family of over {MOST_TIPS:,} groups is not drawn.")
    elif job.wants_figures:
        job.figure(
            "tree.svg",
            family_figure(family, species.colours),
            "The gene tree, with its groups shaded",
        )
