"""The neutrality test stage."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from parsiflow.core.errors import blame, counted
from parsiflow.formats.detect import detect_format
from parsiflow.formats.null_store import NullFolder
from parsiflow.formats.read import read_haplotypes
from parsiflow.formats.sheets import read_ids
from parsiflow.formats.tables import format_rows
from parsiflow.formats.trees.files import read_tree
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
    choice, results = focal_choice(options), []
    with blame(data), job.path("snps.tsv").open("w", encoding="utf-8") as used:
        used.write(format_rows([("locus", "positions")]))
        genealogies = given_genealogies(data, options)
        for result in scan(read_haplotypes(data), choice, genealogies, nulls, options, job.seed):
            positions = [f"{at:.12g}" for at in result.row.pop("snp_positions").tolist()]
            used.write(format_rows([(result.row["locus"], ",".join(positions))]))
            results.append(replace(result, scenarios=None))
        job.table("tests.tsv", tests_table(results), "The tests at each locus")
    tested = [result for result in results if "p_max" in result.row]
    tested.sort(key=lambda result: (result.row["p_max"], result.row["p_tot"]))
    _summarise(job, len(results), tested)
    if job.wants_figures and tested:
        _draw(job, tested[:DRAWN_LOCI])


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
    by_max = sum(result.row["q_max"] <= LEVEL for result in tested)
    by_tot = sum(result.row["q_tot"] <= LEVEL for result in tested)
    facts = {
        "loci": loci,
        "tested": len(tested),
        "max_significant": by_max,
        "tot_significant": by_tot,
    }
    share = f"{len(tested):,} of {counted(loci, 'locus', 'loci')}"
    job.say(f"{share} arose at least twice and could be tested.", **facts)
    if tested:
        best = tested[0].row
        found = f"{counted(by_max, 'locus', 'loci')} by Max and {by_tot:,} by Tot"
        verdict = (
            f"negative selection shows in {found}" if by_max + by_tot else "none shows selection"
        )
        job.say(
            f"At a false discovery rate of {LEVEL:.0%}, {verdict}. "
            f"The smallest p of Max is {best['p_max']:.2g}, at locus {best['locus']}."
        )


def _draw(job: Job, results: Sequence[LocusResult]) -> None:
    from parsiflow.figures.plots import null_plot

    loci = []
    for result in results:
        assert result.null, "a tested locus has its null"
        row, m = result.row, round(result.row["m"])
        loci.append((row["locus"], m, (row["max"], row["tot"]), result.null.cumulative(m)))
    caption = "The loci with the smallest p-values, against neutral loci with the same M"
    job.figure("nulls.svg", null_plot(loci), caption)
