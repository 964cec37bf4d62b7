"""KwARG's search as published (Ignatieva et al. 2021): greedy steps back in time, with noise."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np

from parsiflow.arg.bounds import haplotype_bound, hudson_kaplan
from parsiflow.arg.exact import BranchAndBound
from parsiflow.arg.history import ABSENT, FIRST, count_recombinations
from parsiflow.arg.states import BLANK, CUT_LEFT, CUT_RIGHT, NOBODY, apply_move, clean, list_moves
from parsiflow.arg.trace import Trace
from parsiflow.options.arg import OFF, ArgOptions, Costs

EXACT_BELOW, HAPLOTYPE_BELOW = 75, 200  # material at which the paper switches bounds
EXACT_BUDGET = 1000  # states for one bound; without it a few dense matrices take many minutes
DEFAULT_SETTINGS = [
    Costs(OFF, OFF),
    *(Costs(tenths / 10, tenths / 10 + 0.01) for tenths in range(10, 0, -1)),
    Costs(0.01, 0.02),
    Costs(1.0, 1.1, OFF, OFF),
]


def cost_settings(options: ArgOptions) -> list[Costs]:
    """As in KwARG, several runs with no cost given try each of the 13 default settings."""
    use_defaults = options.runs > 1 and options.recurrent and not options.given_costs
    return DEFAULT_SETTINGS if use_defaults else [options.costs]


def published_run(
    matrix: np.ndarray,
    rooted: bool,
    costs: Costs,
    options: ArgOptions,
    seed: int,
    stopped: Callable[[], bool],
) -> np.ndarray | None:
    """One history, or None if the run was stopped or broke a bound on events."""
    rng, trace = np.random.default_rng(seed), Trace(matrix, rooted)
    # A hot search could flip entries to and fro for ever.
    flips_left = matrix.size if options.max_other_events is None else options.max_other_events
    most_recombinations = OFF if options.max_recombinations is None else options.max_recombinations
    while not trace.finished:
        moves, flips, move_costs = _neighbourhood(trace, costs)
        if stopped() or not len(move_costs):
            return None
        scores = _scores(trace.state, moves, flips, move_costs, rooted)
        chosen = _draw(scores, options.temperature, rng)
        if chosen < len(moves):
            trace.move(moves[chosen])
        else:
            row, column = flips[chosen - len(moves)]
            flips_left -= trace.weights[column]
            trace.flip(row, column)
        if flips_left < 0 or count_recombinations(trace.builder.finish()) > most_recombinations:
            return None
    return trace.builder.finish()


def _neighbourhood(trace: Trace, costs: Costs) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The allowed moves, the allowed flips as (row, column), and the cost of each in that order."""
    moves = list_moves(trace.state, 2, False)
    cuts = (moves[:, [CUT_LEFT, CUT_RIGHT]] != NOBODY).sum(axis=1)
    move_costs = np.array([0.0, costs.recombination, costs.double])[cuts]
    flips = np.argwhere(trace.state != BLANK)
    is_sample = np.array([trace.builder.rows[row][FIRST] == ABSENT for row in trace.lineages])
    on_sample = costs.error if costs.error < OFF else costs.recurrent
    rows, columns = flips.T
    flip_costs = np.where(is_sample[rows], on_sample, costs.recurrent) * trace.weights[columns]
    both = np.concatenate([move_costs, flip_costs])
    return moves[move_costs < OFF], flips[flip_costs < OFF], both[both < OFF]


def _scores(
    state: np.ndarray,
    moves: np.ndarray,
    flips: np.ndarray,
    costs: np.ndarray,
    rooted: bool,
) -> np.ndarray:
    """(cost + bound on the recombinations left) × the largest material + material."""
    neighbours = [clean(apply_move(state, move), rooted)[0] for move in moves]
    flipped = state.copy()
    for row, column in flips.tolist():
        flipped[row, column] ^= 1
        neighbours.append(clean(flipped, rooted)[0])
        flipped[row, column] ^= 1
    material = np.array([np.count_nonzero(after != BLANK) for after in neighbours])
    largest, stream = material.max(), np.zeros(1, np.uint64)
    if largest < EXACT_BELOW:
        bounds = [_exact_bound(tuple(sorted(map(bytes, after))), rooted) for after in neighbours]
    elif largest < HAPLOTYPE_BELOW:
        bounds = [haplotype_bound(after, rooted, 1, stream) for after in neighbours]
    else:
        bounds = [hudson_kaplan(after, rooted) for after in neighbours]
    return (costs + bounds) * max(largest, 1) + material


@lru_cache(100_000)
def _exact_bound(rows: tuple[bytes, ...], rooted: bool) -> int:
    """Runs meet the same states again and again. The value depends on the state alone."""
    state = np.frombuffer(bytearray().join(rows), np.int8).reshape(len(rows), len(rows[0]))
    lower = haplotype_bound(state, rooted, 1, np.zeros(1, np.uint64))
    return BranchAndBound(rooted, EXACT_BUDGET).raised_bound(state, lower)


def _draw(scores: np.ndarray, temperature: float, rng: np.random.Generator) -> int:
    shortfall = (scores - scores.min()) / (np.ptp(scores) or 1)
    weights = 1.0 * (shortfall == 0) if temperature < 0 else np.exp(-temperature * shortfall)
    return int(rng.choice(len(scores), p=weights / weights.sum()))
