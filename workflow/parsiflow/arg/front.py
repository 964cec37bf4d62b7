"""The Pareto front of recombinations against other events, from the runs' histories."""

from collections import Counter
from dataclasses import dataclass

import numpy as np
import tskit

from parsiflow.arg.data import Biallelic
from parsiflow.arg.history import count_recombinations
from parsiflow.arg.mutations import ERROR, ORIGINAL, RECURRENT, Placement, place_mutations
from parsiflow.arg.proof import LowerBounds, close_gap, is_shortest_tree, lower_bounds
from parsiflow.arg.rethread import MOST_POINTS
from parsiflow.arg.search import Runs, search
from parsiflow.arg.tables import replay, to_tree_sequence
from parsiflow.core.errors import InputError, caution
from parsiflow.core.table import Table
from parsiflow.options.arg import OFF, ArgOptions, Costs


@dataclass(frozen=True, eq=False)
class Solution:
    history: np.ndarray
    placement: Placement
    recombinations: int
    errors: int
    recurrent: int

    @property
    def flips(self) -> int:
        return self.errors + self.recurrent

    def cost(self, costs: Costs) -> float:
        prices = (min(costs.recombination, costs.double / 2), costs.error, costs.recurrent)
        counts = (self.recombinations, self.errors, self.recurrent)
        return sum(price * count for price, count in zip(prices, counts, strict=True) if count)


@dataclass(frozen=True)
class Front:
    """Solutions by rising recombinations. None can have fewer than `proven_bound` without flips."""

    data: Biallelic
    costs: Costs
    solutions: list[Solution]
    bounds: LowerBounds
    proven_bound: int
    tree_is_proven: bool = False

    def is_proven(self, solution: Solution) -> bool:
        """Whether no history has fewer events of one kind and no more of the other.

        Two recombinations can stand in for any flip, which carries the bound along the front.
        """
        if not solution.recombinations and self.tree_is_proven:
            return True
        return solution.recombinations + 2 * solution.flips <= self.proven_bound

    def tree_sequence(self, solution: Solution) -> tskit.TreeSequence:
        sequence = to_tree_sequence(self.data, solution.history, solution.placement)
        replay(sequence, self.data, solution.recombinations, solution.errors, solution.recurrent)
        return sequence

    def table(self) -> Table:
        columns = ["recombinations", "sequencing_errors", "recurrent_mutations", "cost", "proven"]
        return Table(
            columns,
            [
                (s.recombinations, s.errors, s.recurrent, s.cost(self.costs), self.is_proven(s))
                for s in self.solutions
            ],
        )

    def suspects(self) -> Table:
        """The flips, first those that the solutions with most recombinations still need."""
        solutions: Counter[tuple[int, str, str]] = Counter()
        survives: dict[tuple[int, str, str], int] = {}
        for solution in self.solutions:
            flagged = {
                (m.site, self.data.names[m.lineage] if m.kind == ERROR else "", m.kind)
                for m in solution.placement.mutations
                if m.kind != ORIGINAL
            }
            solutions.update(flagged)
            survives |= dict.fromkeys(flagged, solution.recombinations)
        ranked = sorted(solutions, key=lambda flip: (-survives[flip], -solutions[flip], flip))
        rows = [
            (float(self.data.positions[f[0]]), f[1], f[2], solutions[f], survives[f])
            for f in ranked
        ]
        return Table(["position", "sample", "kind", "solutions", "most_recombinations"], list(rows))


def infer_front(
    data: Biallelic, options: ArgOptions, seed: int, threads: int = 1, runs: Runs | None = None
) -> Front:
    """Search, unless `runs` brings the results of a search, and prove what the budget allows."""
    bounds = lower_bounds(data)
    runs = runs or search(data, bounds, options, seed, threads)
    if runs.stopped_early:
        caution("The search was stopped early; this is the best front found until then.")
    solutions = _pareto(
        [
            _solve(data, h, options.costs)
            for _, found in sorted(runs.histories.items())
            for h in found
        ]
    )
    proven = bounds.haplotype
    if solutions and not solutions[-1].flips and not runs.stopped_early:
        proven, history = close_gap(
            data, proven, solutions[-1].recombinations, options.proof_budget
        )
        if history is not None and options.strategy == "rethread":
            solutions = _pareto([*solutions, _solve(data, history, options.costs)])
    if (
        options.costs.allows_flips
        and solutions
        and len(solutions) < solutions[-1].recombinations > MOST_POINTS
    ):
        caution(
            "The front is long, so it was kept only at evenly spaced numbers of recombinations."
        )
    most = [
        OFF if limit is None else limit
        for limit in (options.max_recombinations, options.max_other_events)
    ]
    allowed = [s for s in solutions if s.recombinations <= most[0] and s.flips <= most[1]]
    if not allowed:
        raise InputError("no history was found within the bounds on events and time; loosen them")
    tree = allowed[0]
    is_shortest = not tree.recombinations and is_shortest_tree(
        data, tree.flips, options.proof_budget
    )
    return Front(data, options.costs, allowed, bounds, proven, is_shortest)


def _solve(data: Biallelic, core_history: np.ndarray, costs: Costs) -> Solution:
    history = data.expand(core_history)
    placement = place_mutations(history, data.matrix, data.rooted, costs)
    return Solution(
        history,
        placement,
        count_recombinations(history),
        placement.count(ERROR),
        placement.count(RECURRENT),
    )


def _pareto(solutions: list[Solution]) -> list[Solution]:
    front: list[Solution] = []
    for solution in sorted(solutions, key=lambda s: (s.recombinations, s.flips, s.recurrent)):
        if not front or solution.flips < front[-1].flips:
            front.append(solution)
    return front
