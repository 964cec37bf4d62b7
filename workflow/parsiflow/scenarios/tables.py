"""The scenarios of many loci as tables."""

from collections.abc import Sequence
from itertools import islice

from parsiflow.core.errors import caution, counted
from parsiflow.core.fingerprint import derive_seed
from parsiflow.core.progress import progress
from parsiflow.core.table import Table
from parsiflow.options.scenarios import ScenarioOptions
from parsiflow.scenarios.graph import UNKNOWN
from parsiflow.scenarios.loci import Loci
from parsiflow.scenarios.solve import Mutation, Scenarios

MOST_LISTED_CHANGES = 50_000  # at one locus, though one scenario is always listed
_COLUMNS = {
    "summary": "locus changes scenarios ancestral listed",
    "classes": "locus m max tot scenarios share standard_error exact",
    "scenarios": "locus scenario mutations",
    "branches": "locus node share",
    "factors": "locus node state required children",
}


def scenario_tables(loci: Loci, options: ScenarioOptions, seed: int) -> dict[str, Table]:
    tables = {name: Table(columns.split()) for name, columns in _COLUMNS.items()}
    summary = tables["summary"]
    for locus, (minimum, count) in enumerate(progress(loci.counts(), "Loci", len(loci.names))):
        name, ancestral, listed = loci.names[locus], loci.ancestral[locus], 0
        if not options.counts_only and (
            scenarios := loci.solve(locus) if minimum or count > 1 else None
        ):
            listed = _describe(
                _Locus(loci, locus, scenarios), tables, options, derive_seed(seed, name)
            )
        elif not options.counts_only:
            listed = min(1, options.max_listed)
            tables["scenarios"].rows += [(name, 1, "")] * listed
            tables["classes"].rows += [(name, 0, 0, 0, 1, 1.0, 0.0, True)] * bool(
                ancestral != UNKNOWN
            )
        summary.rows.append(
            (
                name,
                minimum,
                count,
                None if ancestral == UNKNOWN else loci.symbols[locus][ancestral],
                listed,
            )
        )
    if options.counts_only:
        return {"summary": summary}
    if capped := sum(listed < count for _, _, count, _, listed in summary.rows):
        caution(
            f"At {counted(capped, 'locus', 'loci')} only some scenarios are listed; the counts "
            "are still exact."
        )
    if sampled := len({row[0] for row in tables["classes"].rows if not row[-1]}):
        caution(
            f"At {counted(sampled, 'locus', 'loci')} the classes of (M, Max, Tot) come from a "
            "sample of the scenarios."
        )
    return tables


class _Locus:
    def __init__(self, loci: Loci, locus: int, scenarios: Scenarios) -> None:
        self.name, self.symbols, self.scenarios = loci.names[locus], loci.symbols[locus], scenarios
        self.nodes = loci.labelled_tree.names

    def spell(self, scenario: Sequence[Mutation]) -> str:
        symbols, name_of = self.symbols, self.nodes.__getitem__
        changes = [f"{symbols[a]}>{symbols[b]}:{','.join(map(name_of, v))}" for a, b, v in scenario]
        return "; ".join(changes)

    def either(self, states: Sequence[int]) -> str:
        return "|".join([self.symbols[state] for state in states])


def _describe(locus: _Locus, tables: dict[str, Table], options: ScenarioOptions, seed: int) -> int:
    """Add a locus's rows to the tables of details, and return how many scenarios were listed."""
    name, scenarios = locus.name, locus.scenarios
    shares = scenarios.branch_shares()
    tables["branches"].rows += [(name, locus.nodes[node], share) for node, share in shares.items()]
    cap = min(options.max_listed, max(1, int(MOST_LISTED_CHANGES / max(1, sum(shares.values())))))
    source = scenarios.sample(seed) if options.sample and scenarios.count > cap else iter(scenarios)
    tables["scenarios"].rows += [
        (name, i, locus.spell(s)) for i, s in enumerate(islice(source, cap), 1)
    ]
    for node, state, required, choices in scenarios.factors():
        children = "; ".join(
            [f"{locus.nodes[child]}:{locus.either(states)}" for child, states in choices.items()]
        )
        needed = (
            ",".join([symbol for s, symbol in enumerate(locus.symbols) if required >> s & 1])
            if required
            else ""
        )
        above = (
            "stem" if node < 0 else locus.nodes[node],
            None if state == UNKNOWN else locus.symbols[state],
        )
        tables["factors"].rows.append((name, *above, needed, children))
    if scenarios.graph.ancestral != UNKNOWN:
        classes = scenarios.classes(options.draws, seed)
        for key, count in sorted(classes.counts.items()):
            estimate = count * scenarios.count // classes.counts.total()
            tables["classes"].rows.append(
                (name, *key, estimate, *classes.share(key), classes.exact)
            )
    return min(cap, scenarios.count)
