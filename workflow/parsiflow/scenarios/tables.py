"""The scenarios of many loci as tables."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

from parsiflow.core.errors import caution, counted, listing
from parsiflow.core.fingerprint import derive_seed
from parsiflow.core.progress import progress
from parsiflow.core.table import Table
from parsiflow.options.scenarios import ScenarioOptions
from parsiflow.scenarios.graph import UNKNOWN
from parsiflow.scenarios.loci import Loci
from parsiflow.scenarios.solve import Factor, Mutation, Scenarios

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
        name, ancestral = loci.names[locus], _symbol(loci.symbols[locus], loci.ancestral[locus])
        if options.counts_only:
            listed = 0
        elif (minimum or count > 1) and (scenarios := loci.solve(locus)):
            details = _Details(name, loci.symbols[locus], loci.labelled_tree.names, scenarios)
            listed = details.add_to(tables, options, derive_seed(seed, name))
        else:
            listed = min(1, options.max_listed)
            tables["scenarios"].rows += [(name, 1, "")] * listed
            if ancestral is not None:
                tables["classes"].rows.append((name, 0, 0, 0, 1, 1.0, 0.0, True))
        summary.rows.append((name, minimum, count, ancestral, listed))
    if incomplete := loci.incomplete():
        caution(
            f"A polytomy has too many solutions at {listing(incomplete)}. The changes are exact, "
            "but only some scenarios were found: their count is a lower bound, and their shares "
            "are approximate."
        )
    if options.counts_only:
        return {"summary": summary}
    if capped := sum(listed < count for _, _, count, _, listed in summary.rows):
        where = counted(capped, "locus", "loci")
        exact = "" if incomplete else "; the counts are still exact"
        caution(f"At {where} only some scenarios are listed{exact}.")
    if sampled := len({locus for locus, *_, exact in tables["classes"].rows if not exact}):
        where = counted(sampled, "locus", "loci")
        caution(f"At {where} the classes of (M, Max, Tot) come from a sample of the scenarios.")
    return tables


def _symbol(symbols: Sequence[str], state: int) -> str | None:
    return None if state == UNKNOWN else symbols[state]


@dataclass(frozen=True)
class _Details:
    """One locus's scenarios, spelt with the names of its states and nodes."""

    name: str
    symbols: Sequence[str]
    nodes: Sequence[str]
    scenarios: Scenarios

    def add_to(self, tables: dict[str, Table], options: ScenarioOptions, seed: int) -> int:
        """Returns how many scenarios were listed."""
        scenarios, shares = self.scenarios, self.scenarios.branch_shares()
        room = max(1, int(MOST_LISTED_CHANGES / max(1, sum(shares.values()))))
        listed = min(options.max_listed, room, scenarios.count)
        source = (
            scenarios.sample(seed) if options.sample and listed < scenarios.count else scenarios
        )
        rows: dict[str, Iterable[Sequence[object]]] = {
            "branches": ((self.nodes[node], share) for node, share in shares.items()),
            "scenarios": enumerate(map(self._spell, islice(source, listed)), 1),
            "factors": map(self._factor, scenarios.factors()),
            "classes": self._classes(options.draws, seed),
        }
        for table, found in rows.items():
            tables[table].rows += [(self.name, *row) for row in found]
        return listed

    def _spell(self, scenario: Sequence[Mutation]) -> str:
        symbols, name_of = self.symbols, self.nodes.__getitem__
        changes = [f"{symbols[a]}>{symbols[b]}:{','.join(map(name_of, v))}" for a, b, v in scenario]
        return "; ".join(changes)

    def _factor(self, factor: Factor) -> Sequence[object]:
        node, state, required, choices = factor
        symbols, symbol_of = self.symbols, self.symbols.__getitem__
        needed = [symbols[s] for s in range(required.bit_length()) if required >> s & 1]
        children = [f"{self.nodes[c]}:{'|'.join(map(symbol_of, choices[c]))}" for c in choices]
        name = "stem" if node < 0 else self.nodes[node]
        return name, _symbol(symbols, state), ",".join(needed), "; ".join(children)

    def _classes(self, draws: int, seed: int) -> Iterator[Sequence[object]]:
        if self.scenarios.graph.ancestral != UNKNOWN:
            classes = self.scenarios.classes(draws, seed)
            for key, count in sorted(classes.counts.items()):
                estimate = count * self.scenarios.count // classes.counts.total()
                yield *key, estimate, *classes.share(key), classes.exact
