"""The neutrality test stage."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from parsiflow.core.errors import blame, counted
from parsiflow.core.table import Table
from parsiflow.formats.detect import detect_format
from parsiflow.formats.null_store import NullFolder
from parsiflow.formats.read import read_haplotypes, read_tree
from parsiflow.formats.sheets import read_ids
from parsiflow.formats.tables import format_table
from parsiflow.neutrality.focal import FocalChoice
from parsiflow.neutrality.given_trees import TreeAt, fixed_tree, local_trees
from parsiflow.neutrality.locus_test import LocusResult
from parsiflow.neutrality.nulls import Nulls
from parsiflow.neutrality.scan import scan, tests_table
from parsiflow.options.neutrality import NeutralityOptions
from parsiflow.stages.job import Job

LEVEL = 0.05
DRAWN_LOCI = 3


def run(job: Job, options: NeutralityOptions, data: Path) -> None:
    nulls = Nulls(options, job.threads, NullFolder(options.nulls or job.out / "nulls"))
    choice = focal_choice(options)
    results = []
    with blame(data), job.path("snps.tsv").open("w", encoding="utf-8") as used:
        used.write("locus\tpositions\n")
        for result in scan(
            read_haplotypes(data),
            choice,
            given_genealogies(data, options),
            nulls,
            options,
            job.seed,
        ):
            positions = ",".join(
                [f"{position:.12g}" for position in result.row.pop("snp_positions").tolist()]
            )
            used.write(format_table(Table([], [(result.row["locus"], positions)]), header=False))
            results.append(replace(result, scenarios=None))
        job.table("tests.tsv", tests_table(results), "The tests at each locus")
    tested = sorted(
        (r for r in results if "p_max" in r.row), key=lambda r: (r.row["p_max"], r.row["p_tot"])
    )
    _summarise(job, len(results), tested)
    if job.wants_figures and tested:
        from parsiflow.figures.plots import null_plot

        drawn = [
            (r.row, m, r.null.cumulative(m))
            for r in tested[:DRAWN_LOCI]
            if r.null and (m := round(r.row["m"]))
        ]
        svg = null_plot(
            [(row["locus"], m, (row["max"], row["tot"]), null) for row, m, null in drawn]
        )
        job.figure(
            "nulls.svg",
            svg,
            "The loci with the smallest p-values, against neutral loci with the same M",
        )


def focal_choice(options: NeutralityOptions) -> FocalChoice:
    return FocalChoice(options, read_ids(options.focal_file) if options.focal_file else ())


def given_genealogies(
    data: Path | None, options: NeutralityOptions
) -> Callable[[Sequence[str]], TreeAt] | None:
    source = options.tree or data
    if source is None:
        return None
    if detect_format(source) != "tree sequence":
        return partial(fixed_tree, read_tree(source)) if options.tree else None
    if not (options.tree or options.local_trees):
        return None
    from parsiflow.formats.treeseq import read_tree_sequence, sample_names

    sequence = read_tree_sequence(source)
    return partial(local_trees, sequence, sample_names(sequence))


def _summarise(job: Job, loci: int, tested: Sequence[LocusResult]) -> None:
    rejected = {
        f"{name}_significant": sum(r.row[f"q_{name}"] <= LEVEL for r in tested)
        for name in ("max", "tot")
    }
    job.say(
        f"{len(tested):,} of {counted(loci, 'locus', 'loci')} arose at least twice and could be "
        "tested.",
        loci=loci,
        tested=len(tested),
        **rejected,
    )
    if tested:
        best = tested[0].row
        job.say(
            f"At a false discovery rate of {LEVEL:.0%}, Max finds negative selection at "
            f"{rejected['max_significant']:,} "
            f"and Tot at {rejected['tot_significant']:,}. The smallest p of Max is "
            f"{best['p_max']:.2g}, at locus {best['locus']}."
        )
