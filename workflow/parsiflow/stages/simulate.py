"""The simulation stage."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import nullcontext
from statistics import fmean

from parsiflow.core.data.variants import Variants
from parsiflow.core.errors import counted
from parsiflow.core.fingerprint import derive_seed
from parsiflow.core.progress import progress
from parsiflow.core.table import Table
from parsiflow.formats.characters.fasta import format_fasta
from parsiflow.formats.families.miphy_info import format_species_info
from parsiflow.formats.trees.files import read_tree
from parsiflow.formats.trees.newick import format_newick
from parsiflow.formats.variants.ms import format_ms_replicate
from parsiflow.loading.simulation_files import simulation_files
from parsiflow.options.simulation import SimulateOptions
from parsiflow.stages.job import Job


def run(job: Job, options: SimulateOptions) -> None:
    models = {"locus": _loci, "alignment": _alignments, "family": _families, "genome": _genomes}
    models[options.model](job, options)


def _replicates(job: Job, options: SimulateOptions) -> Iterable[tuple[int, int, str]]:
    """Each replicate's number, its seed, and what its file names end in."""
    for number in progress(range(1, options.replicates + 1), "Replicates"):
        yield number, derive_seed(job.seed, number), f"_{number}" if number > 1 else ""


def _list_demes(job: Job, names: Sequence[str], demes: Sequence[str]) -> None:
    if len(set(demes)) > 1:
        rows = dict(zip(names, demes, strict=True)).items()
        job.table("populations.tsv", Table(["sample", "population"], list(rows)))


def _loci(job: Job, options: SimulateOptions) -> None:
    from parsiflow.simulation.loci import FOCAL_POSITION, LocusSimulator

    simulate, rows = LocusSimulator(options, *simulation_files(options)), []
    _list_demes(job, [str(i + 1) for i in range(options.samples)], simulate.population.demes)
    with job.path("loci.ms").open("w") if "ms" in options.write else nullcontext() as ms:
        if ms:
            command = f"ms {options.samples} {options.replicates} -t {options.theta:g}"
            marked = f" -Smark -Sp {FOCAL_POSITION}" if options.theta_mu else ""
            ms.write(f"{command}{marked}\n{job.seed}\n")
        for number, seed, suffix in _replicates(job, options):
            locus = simulate(seed)
            rows.append({"replicate": number} | locus.summary())
            if ms:
                ms.write(format_ms_replicate(*locus.sites()))
            if "trees" in options.write:
                from parsiflow.simulation.truth import locus_tree_sequence

                locus_tree_sequence(locus).dump(job.path(f"truth{suffix}.trees"))
    _describe_loci(job, options, Table.of_records(rows))


def _some(mean: float, noun: str) -> str:
    number = f"{mean:,g}" if mean < 1e5 else f"{mean:,.0f}"  # a large one needs no exponent
    return f"{number} {noun}{'s' * (mean != 1)}"


def _describe_loci(job: Job, options: SimulateOptions, table: Table) -> None:
    job.table("loci.tsv", table, "The simulated loci and their truth")
    means = {name: round(fmean(table.column(name)), 3) for name in ("mutants", "origins", "snps")}
    average, shown = _some(means["snps"], "SNP"), {"SNPs": "snps"}
    if options.theta_mu:
        average += f", and {_some(means['mutants'], 'mutant')}"
        average += f" from {_some(means['origins'], 'origin')}"
        shown = {"Mutants": "mutants", "Origins": "origins"} | shown
    loci = counted(options.replicates, "locus", "loci")
    average += " on average" if options.replicates > 1 else ""
    job.say(f"Simulated {loci} of {options.samples} samples, with {average}.", **means)
    if job.wants_figures and options.replicates >= 10:
        from parsiflow.figures.plots import histograms

        columns = {title: table.column(name) for title, name in shown.items()}
        job.figure("loci.svg", histograms(columns, "Loci"), "The simulated loci")


def _alignments(job: Job, options: SimulateOptions) -> None:
    from parsiflow.simulation.alignments import simulated_alignment
    from parsiflow.simulation.population import sampled_population

    table = Table(["replicate", "mutations", "mutated_sites", "trees"])
    demes, maps = simulation_files(options)
    for number, seed, suffix in _replicates(job, options):
        alignment, truth = simulated_alignment(options, seed, demes, maps)
        job.text(f"alignment{suffix}.fasta", format_fasta(alignment))
        truth.dump(job.path(f"truth{suffix}.trees"))
        table.rows.append((number, truth.num_mutations, truth.num_sites, truth.num_trees))
    _list_demes(job, alignment.samples.names, sampled_population(options, demes).demes)
    job.table("alignments.tsv", table, "The simulated alignments and their truth")
    mutations, trees = fmean(table.column("mutations")), fmean(table.column("trees"))
    job.say(
        f"Simulated {counted(options.replicates, 'alignment')} of {options.samples:,} sequences "
        f"and {counted(options.length, 'site')}, with {_some(mutations, 'mutation')} on "
        f"{_some(trees, 'local tree')}{' on average' * (options.replicates > 1)}."
    )


def _genomes(job: Job, options: SimulateOptions) -> None:
    from parsiflow.formats.trees_file import write_tree_sequence
    from parsiflow.formats.variants.vcf_output import write_vcf
    from parsiflow.simulation.genomes import GenomeSimulator

    simulate = GenomeSimulator(options, *simulation_files(options))
    contigs, truths = [], []

    def recorded(replicate: int, seed: int, suffix: str) -> Iterator[Variants]:
        for number, found in enumerate(simulate(seed), 1):
            file = (
                f"truth{suffix}/{number}.trees" if options.contigs > 1 else f"truth{suffix}.trees"
            )
            write_tree_sequence(job.path(file), found.truth)
            contigs.append({"replicate": replicate} | found.summary() | {"file": file})
            truths.append((replicate, found.table()))
            yield found.variants()

    for number, seed, suffix in _replicates(job, options):
        path = job.path(f"genome{suffix}.vcf.gz")
        write_vcf(path, simulate.samples, simulate.contigs, recorded(number, seed, suffix))
    rows = [(replicate, *row) for replicate, truth in truths for row in truth.rows]
    job.table("true_variants.tsv", Table(["replicate", *truths[0][1].columns], list(rows)))
    job.table("contigs.tsv", table := Table.of_records(contigs), "The simulated contigs")
    _list_demes(job, simulate.samples.individuals, simulate.population.demes)
    if options.theta_mu:
        at = simulate.focal_position
        job.text(
            "focal.bed", "".join(f"{c.name}\t{at - 1}\t{at}\tfocal\n" for c in simulate.contigs)
        )
    variants, recurrent = (sum(table.column(name)) for name in ("variants", "recurrent"))
    job.say(
        f"Simulated {counted(len(contigs), 'contig')} of {options.length:,} bases in "
        f"{options.samples:,} haplotypes, with N = {simulate.size:,.0f} and a mutation rate of "
        f"{simulate.mutation_rate:.3g}: {counted(variants, 'variant')}, of which {recurrent:,} "
        "mutated more than once.",
        variants=variants,
        recurrent=recurrent,
    )


def _families(job: Job, options: SimulateOptions) -> None:
    from parsiflow.simulation.families import simulated_family

    species_tree = read_tree(options.species_tree) if options.species_tree else None
    genes, groups = Table(["replicate", "gene", "species", "group"]), []
    for number, seed, suffix in _replicates(job, options):
        family = simulated_family(options, seed, species_tree)
        job.text(f"gene_tree{suffix}.nwk", format_newick(family.gene_tree) + "\n")
        job.text(f"info{suffix}.txt", format_species_info(family.species_tree, family.species_of))
        for gene, species in family.species_of.items():
            genes.rows.append((number, gene, species, family.group_of[gene]))
        for group, events in enumerate(family.events, 1):
            groups.append({"replicate": number, "group": group} | dict(events))
    job.table("true_genes.tsv", genes)
    job.table("true_groups.tsv", Table.of_records(groups), "The true groups and their events")
    job.say(
        f"Simulated {counted(options.replicates, 'gene family', 'gene families')}: "
        f"{counted(len(genes.rows), 'gene')} in {len(family.species_tree.tips)} species, "
        f"from {counted(len(groups), 'ancestral gene')}."
    )
