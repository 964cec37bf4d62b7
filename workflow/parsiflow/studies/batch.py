"""Running a batch of one cell's replicates."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from importlib import import_module
from typing import Any

from parsiflow.core.errors import InputError, collect_cautions
from parsiflow.studies.design import Cell, Span

Metrics = dict[str, float | None]


@dataclass
class Stopwatch:
    """CPU time in the method itself, apart from simulating and scoring."""

    seconds: float = 0.0

    @contextmanager
    def running(self) -> Iterator[None]:
        start = time.process_time()
        try:
            yield
        finally:
            self.seconds += time.process_time() - start


Trial = Callable[[int, Stopwatch], Metrics]


def module_of(kind: str) -> str:
    """The module whose `prepare(cell)` gives a Trial: a function from a seed to its metrics."""
    return f"parsiflow.studies.{kind}"


def run_batch(cell: Cell, span: Span) -> dict[str, Any]:
    """A replicate that a method refuses has no metrics, and its reason is kept."""
    rows, seconds, refusals = [], [], {}
    whole = Stopwatch()
    with collect_cautions():
        trial: Trial = import_module(module_of(cell.kind)).prepare(cell)
    for index, seed in enumerate(cell.replicate_seeds(span), span[0]):
        stopwatch, metrics = Stopwatch(), {}
        with collect_cautions(), whole.running():
            try:
                metrics = trial(seed, stopwatch)
            except InputError as error:
                refusals[index] = error.cause
        values = map(metrics.get, cell.metrics)
        rows.append([None if value is None else round(float(value), 9) for value in values])
        seconds.append(round(stopwatch.seconds, 6))
    return {"rows": rows, "refusals": refusals, "seconds": seconds, "batch_seconds": whole.seconds}
