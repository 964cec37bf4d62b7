"""The scenario enumeration stage."""

from decimal import Decimal
from pathlib import Path

from parsiflow.core.errors import blame, caution, counted
from parsiflow.core.table import Table
from parsiflow.figures.scenarios import scenario_figure
from parsiflow.formats.newick import format_newick
from parsiflow.formats.read import read_tree
from parsiflow.formats.sheets import read_penalties, read_states
from parsiflow.options.scenarios import ScenarioOptions
from parsiflow.scenarios.loci import Loci
from parsiflow.scenarios.steiner import Penalties
from parsiflow.scenarios.tables import scenario_tables
from parsiflow.stages.job import Job

DRAWN_LOCI, DRAWN_TIPS = 3, 1000
_CAPTIONS = {"summary": "Fewest changes and number of scenarios at each locus"}


def run(job: Job, options: ScenarioOptions, tree: Path, states: Path) -> None:
    genealogy, matrix = read_tree(tree), read_states(states, options.iupac)
    penalties = penalties_of(options)
    with blame(f"{states} (with the tree {tree})"):
        loci = Loci(genealogy, matrix, options, penalties)
        tables = scenario_tables(loci, options, job.seed)
    for name, table in tables.items():
        job.table(f"{name}.tsv", table, _CAPTIONS.get(name, ""))
    job.text("tree.nwk", format_newick(loci.labelled_tree) + "\n")
    _summarise(job, tables["summary"], weighted=penalties is not None)
    if job.wants_figures and len(genealogy.tips) > DRAWN_TIPS:
        caution(f"Scenarios are not drawn on trees of over {DRAWN_TIPS:,} tips.")
    elif job.wants_figures:
        rows = tables["summary"].rows
        for rank, locus in enumerate(
            sorted(range(len(rows)), key=lambda i: (rows[i][1], rows[i][2]), reverse=True)[
                :DRAWN_LOCI
            ],
            1,
        ):
            if rows[locus][1] and (scenarios := loci.solve(locus)):
                caption = (
                    f"Locus {rows[locus][0]}: cost {rows[locus][1]:g}, scenarios "
                    f"{_brief(rows[locus][2])}"
                )
                job.figure(f"locus_{rank}.svg", scenario_figure(loci, locus, scenarios), caption)


def penalties_of(options: ScenarioOptions) -> Penalties | None:
    with blame(options.penalties):
        return Penalties(*read_penalties(options.penalties)) if options.penalties else None


def _summarise(job: Job, summary: Table, weighted: bool) -> None:
    changes, counts = summary.column("changes"), summary.column("scenarios")
    needed = (
        f"a total penalty of {sum(changes):.10g}"
        if weighted
        else counted(int(sum(changes)), "change")
    )
    recurrent = "" if weighted else f", and {sum(c > 1 for c in changes):,} of them more than one"
    job.say(
        f"On this tree, {counted(len(changes), 'locus needs', 'loci need')} {needed}{recurrent}.",
        changes=sum(changes),
    )
    if several := sum(count > 1 for count in counts):
        job.say(
            f"{counted(several, 'locus has', 'loci have')} several equally good scenarios, up to "
            f"{_brief(max(counts))}."
        )


def _brief(count: int) -> str:
    return f"{count:,}" if count < 10**9 else f"{Decimal(count):.2e}"
