"""A study laid out as cells, each a point of the grid and a method, and cells as batches."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from parsiflow.core.fingerprint import derive_seed, value_hash
from parsiflow.options.base import Options
from parsiflow.options.simulation import SimulateOptions
from parsiflow.options.studies import KINDS, FigureOptions

MOST_BATCHES = 500  # unless the user sets the batch size, or there are more cells
Span = tuple[int, int]


@dataclass(frozen=True)
class Cell:
    """All that decides a run of replicates. `inputs` are checksums of any files in the options."""

    kind: str
    seed: int
    simulate: SimulateOptions
    options: Options
    metrics: tuple[str, ...]
    inputs: tuple[str, ...] = ()

    @cached_property
    def description(self) -> dict[str, Any]:
        """Defaults are left out, so that an option added later changes no key and no seed."""
        simulate, options = (
            o.model_dump(mode="json", exclude_defaults=True) for o in (self.simulate, self.options)
        )
        return {
            "kind": self.kind,
            "seed": self.seed,
            "simulate": simulate,
            "options": options,
            "metrics": self.metrics,
            "inputs": self.inputs,
        }

    @cached_property
    def key(self) -> str:
        return value_hash(self.description)

    def replicate_seeds(self, span: Span) -> Iterator[int]:
        """They do not depend on the method, so all methods meet the same data."""
        point_seed = derive_seed(self.seed, self.description["simulate"])
        return (derive_seed(point_seed, index) for index in range(*span))


@dataclass(frozen=True)
class Study:
    """`cells` are labelled by their grid parameters and their `method`."""

    name: str
    kind: str
    replicates: int
    cells: list[tuple[dict[str, Any], Cell]]
    figures: list[FigureOptions]
    batch_size: int | None = None

    def spans(self, done: Iterable[Span]) -> list[Span]:
        """Batches that cover a cell's replicates, using those that are done wherever they fit."""
        batches_each = max(1, MOST_BATCHES // len(self.cells))
        size = self.batch_size or max(
            KINDS[self.kind].batch_size, -(-self.replicates // batches_each)
        )
        longest = dict(sorted(done))
        spans, start = [], 0
        while start < self.replicates:
            stop = longest.get(start) or min(
                start + size, self.replicates, *(s for s in longest if s > start)
            )
            spans.append((start, stop))
            start = stop
        return spans
