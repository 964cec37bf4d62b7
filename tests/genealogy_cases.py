"""Simulated chromosomes with their true genealogies, and how near an inferred one comes."""

import msprime
import numpy as np

RATE = 1.25e-8


def demography(history):
    if history == "structure":
        return msprime.Demography.island_model([4_000] * 2, migration_rate=5e-5)
    model = msprime.Demography.isolated_model([10_000])
    if history == "growth":  # a hundredfold in the last 400 generations
        model[0].initial_size, model[0].growth_rate = 1_000_000, np.log(100) / 400
        model.add_population_parameters_change(400, initial_size=10_000, growth_rate=0)
    if history == "bottleneck":
        model.add_population_parameters_change(1_000, initial_size=1_000)
        model.add_population_parameters_change(2_500, initial_size=20_000)
    return model


def simulate(haplotypes, length, seed, history="constant", recombination=RATE):
    model = demography(history)
    truth = msprime.sim_ancestry(
        {p.name: haplotypes // 2 // model.num_populations for p in model.populations},
        demography=model,
        sequence_length=length,
        recombination_rate=recombination,
        random_seed=seed,
    )
    return msprime.sim_mutations(truth, RATE, model="binary", random_seed=seed)


def vcf_text(*contigs, header_length=None):
    """Each contig is (name, positions, genotypes). A is the ancestral allele, and −1 is missing."""
    people = contigs[0][2].shape[1] // 2
    length = f",length={header_length}" if header_length else ""
    lines = [
        "##fileformat=VCFv4.2",
        *(f"##contig=<ID={name}{length}>" for name, *_ in contigs),
        '##INFO=<ID=AA,Number=1,Type=String,Description="Ancestral allele">',
        '##FORMAT=<ID=GT,Number=1,Type=String,Description="Genotype">',
        "#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT\t"
        + "\t".join(f"s{i}" for i in range(people)),
    ]
    pairs = np.array([[f"{a}|{b}" for b in "01."] for a in "01."])
    for name, positions, genotypes in contigs:
        for position, calls in zip(positions, genotypes, strict=True):
            if position > 0:
                row = "\t".join(pairs[calls[::2], calls[1::2]].tolist())
                lines.append(f"{name}\t{position:.0f}\t.\tA\tG\t.\tPASS\tAA=A\tGT\t{row}")
    return "\n".join(lines) + "\n"


def calls_of(truth, error=0.0, seed=1):
    """Positions and genotypes, with a share of the calls flipped."""
    genotypes = truth.genotype_matrix(alleles=("0", "1")).astype(np.int8)
    if error:
        genotypes ^= np.random.default_rng(seed).random(genotypes.shape) < error
    varies = genotypes.min(axis=1) < genotypes.max(axis=1)
    return truth.sites_position[varies], genotypes[varies]


def errors(truth, inferred, positions=None, triples=100):
    """The share of triples whose closest pair is wrong, where an unresolved one counts 2/3, and
    the root mean squared error of the logarithm of a pair's time."""
    if positions is None:
        positions = np.linspace(*truth.sites_position[[1, -2]], 200)
    rng, trees, wrong, logs = np.random.default_rng(1), (truth.first(), inferred.first()), [], []
    for position in positions:
        chosen = rng.random((triples, truth.num_samples)).argpartition(3)[:, :3].tolist()
        expected, found = (_pair_times(tree, position, chosen) for tree in trees)
        is_wrong = expected.argmin(axis=1) != found.argmin(axis=1)
        wrong.append(np.where(np.ptp(found, axis=1) == 0, 2 / 3, is_wrong))
        logs.append(np.log(np.maximum(found, 1) / np.maximum(expected, 1)))
    return np.mean(wrong), np.sqrt(np.mean(np.square(logs)))


def _pair_times(tree, position, triples):
    tree.seek(position)
    times = tree.tree_sequence.nodes_time
    nodes = np.array([[tree.mrca(a, b), tree.mrca(a, c), tree.mrca(b, c)] for a, b, c in triples])
    return np.where(nodes < 0, times.max(), times[nodes])


def spectrum(sequence):
    """Branch lengths above 1, 2, 3 or 4, 5 to 9, and more samples."""
    lengths = sequence.allele_frequency_spectrum(mode="branch", polarised=True)
    return np.add.reduceat(lengths, [1, 2, 3, 5, 10])
