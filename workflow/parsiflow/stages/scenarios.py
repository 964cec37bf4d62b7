"""The scenario enumeration stage."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from heapq import nlargest
from pathlib import Path

import numpy as np

from parsiflow.core.errors import blame, counted
from parsiflow.core.states import StateMatrix
from parsiflow.core.table import Table
from parsiflow.core.tree import Tree
from parsiflow.figures.scenarios import scenario_figure
from parsiflow.formats.sheets import read_penalties
from parsiflow.formats.tables import Row
from parsiflow.formats.trees.files import read_tree
from parsiflow.formats.trees.newick import format_newick
from parsiflow.loading.load import Source, load_characters
from parsiflow.options.scenarios import ScenarioOptions
from parsiflow.scenarios.loci import Loci
from parsiflow.scenarios.steiner import Penalties
from parsiflow.scenarios.tables import scenario_tables
from parsiflow.stages.job import Job

DRAWN_LOCI, DRAWN_TIPS = 3, 1000
_CAPTIONS = {"summary": "Fewest changes and number of scenarios at each locus"}


def run(job: Job, options: ScenarioOptions, tree: Path, states: Path) -> None:
    genealogy = read_tree(tree)
    matrix, options = states_of(states, genealogy, options)
    penalties = penalties_of(options)
    with blame(f"{states} (with the tree {tree})"):
        loci = Loci(genealogy, matrix, options, penalties)
        tables = scenario_tables(loci, options, job.seed)
    for name, table in tables.items():
        job.table(f"{name}.tsv", table, _CAPTIONS.get(name, ""))
    job.text("tree.nwk", format_newick(loci.labelled_tree) + "\n")
    _summarise(job, tables["summary"], weighted=penalties is not None)
    if job.draws(len(genealogy.tips), DRAWN_TIPS, "Scenarios on trees of {} tips"):
        _draw(job, loci, tables["summary"])


def states_of(
    source: Source, tree: Tree, options: ScenarioOptions, populations: Sequence[Row] | None = None
) -> tuple[StateMatrix, ScenarioOptions]:
    """Also the options that go with them: among a variant's own alleles, 0 stands for the first."""
    characters = load_characters(
        source,
        options,
        populations,
        known=tree.tip_names,
        iupac=options.iupac,
        polarised=not (options.ancestral or options.outgroup),
    )
    if options.ancestral == "0" and characters.own_states and characters.true_length:
        characters = replace(characters, ancestral=np.zeros(characters.length, int))
        options = options.changed(ancestral=None)
    with blame(source if isinstance(source, Path) else None):
        return StateMatrix.of_characters(characters), options


def penalties_of(options: ScenarioOptions) -> Penalties | None:
    with blame(options.penalties):
        return Penalties(*read_penalties(options.penalties)) if options.penalties else None


def _summarise(job: Job, summary: Table, weighted: bool) -> None:
    changes, counts = summary.column("changes"), summary.column("scenarios")
    if weighted:
        needed = f"a total penalty of {sum(changes):.10g}"
    else:
        recurrent = sum(change > 1 for change in changes)
        needed = f"{counted(int(sum(changes)), 'change')}, and {recurrent:,} of them more than one"
    loci = counted(len(changes), "locus needs", "loci need")
    job.say(f"On this tree, {loci} {needed}.", changes=sum(changes))
    if several := sum(count > 1 for count in counts):
        loci = counted(several, "locus has", "loci have")
        job.say(f"{loci} several equally good scenarios, up to {_brief(max(counts))}.")


def _draw(job: Job, loci: Loci, summary: Table) -> None:
    """The loci with the most changes, and among those the most scenarios."""
    costliest = nlargest(DRAWN_LOCI, enumerate(summary.rows), key=lambda item: [*item[1][1:3]])
    for rank, (locus, (name, cost, count, *_)) in enumerate(costliest, 1):
        if cost and (scenarios := loci.solve(locus)):
            which = "its one scenario" if count == 1 else f"one of {_brief(count)} scenarios"
            caption = f"Locus {name}: {which}, at a cost of {cost:g}"
            job.figure(f"locus_{rank}.svg", scenario_figure(loci, locus, scenarios), caption)


def _brief(count: int) -> str:
    return f"{count:,}" if count < 10**9 else f"{Decimal(count):.2e}"
