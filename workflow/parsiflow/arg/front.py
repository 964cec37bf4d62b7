"""The Pareto front of recombinations against other events, from the runs' histories."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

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
from parsiflow.options.arg import ArgOptions, Costs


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
    parameters: Mapping[str, Any] = field(default_factory=dict)

    def is_proven(self, solution: Solution) -> bool:
        """Whether no history has fewer events of one kind and no more of the other.

        Two recombinations can stand in for any flip, which carries the bound along the front.
        """
        if not solution.recombinations and self.tree_is_proven:
            return True
        return solution.recombinations + 2 * solution.flips <= self.proven_bound

    def tree_sequence(self, solution: Solution) -> tskit.TreeSequence:
        sequence = to_tree_sequence(
            self.data, solution.history, solution.placement, self.parameters
        )
        replay(sequence, self.data, solution.recombinations, solution.errors, solution.recurrent)
        return sequence

    def table(self) -> Table:
        table = Table(
            ["recombinations", "sequencing_errors", "recurrent_mutations", "cost", "proven"]
        )
        for solution in self.solutions:
            counts = solution.recombinations, solution.errors, solution.recurrent
            table.rows.append((*counts, solution.cost(self.costs), self.is_proven(solution)))
        return table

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
        table = Table(["position", "sample", "kind", "solutions", "most_recombinations"])
        for flip in sorted(solutions, key=lambda flip: (-survives[flip], -solutions[flip], flip)):
            site, sample, kind = flip
            position = float(self.data.positions[site])
            table.rows.append((position, sample, kind, solutions[flip], survives[flip]))
        return table


def infer_front(
    data: Biallelic, options: ArgOptions, seed: int, threads: int = 1, runs: Runs | None = None
) -> Front:
    """Search, unless `runs` brings the results of a search, and prove what the budget allows."""
    bounds, costs, budget = lower_bounds(data), options.costs, options.proof_budget
    runs = runs or search(data, bounds, options, seed, threads)
    if runs.stopped_early:
        caution("The search was stopped early; this is the best front found until then.")
    histories = [history for run in sorted(runs.histories) for history in runs.histories[run]]
    solutions = _pareto([_solve(data, history, costs) for history in histories])
    proven = bounds.haplotype
    if solutions and not solutions[-1].flips and not runs.stopped_early:
        proven, better = close_gap(data, proven, solutions[-1].recombinations, budget)
        if better is not None and options.strategy == "rethread":
            solutions = _pareto([*solutions, _solve(data, better, costs)])
    allowed = [solution for solution in solutions if _is_within_bounds(solution, options)]
    if not allowed:
        raise InputError("no history was found within the bounds on events and time; loosen them")
    if costs.allows_flips and solutions[-1].recombinations > max(MOST_POINTS, len(solutions)):
        caution("The front is long, so it was kept at evenly spaced numbers of recombinations.")
    first = allowed[0]
    is_shortest = not first.recombinations and is_shortest_tree(data, first.flips, budget)
    parameters = options.model_dump(exclude_defaults=True, exclude={"jobs"}) | {"seed": seed}
    return Front(data, costs, allowed, bounds, proven, is_shortest, parameters)


def _is_within_bounds(solution: Solution, options: ArgOptions) -> bool:
    counts = solution.recombinations, solution.flips
    limits = options.max_recombinations, options.max_other_events
    return all(most is None or n <= most for n, most in zip(counts, limits, strict=True))


def _solve(data: Biallelic, core_history: np.ndarray, costs: Costs) -> Solution:
    history = data.expand(core_history)
    placement = place_mutations(history, data.matrix, data.rooted, costs)
    errors, recurrent = placement.count(ERROR), placement.count(RECURRENT)
    return Solution(history, placement, count_recombinations(history), errors, recurrent)


def _pareto(solutions: list[Solution]) -> list[Solution]:
    front: list[Solution] = []
    for solution in sorted(solutions, key=lambda s: (s.recombinations, s.flips, s.recurrent)):
        if not front or solution.flips < front[-1].flips:
            front.append(solution)
    return front
