"""A study laid out as cells, each a point of the grid and a method, and cells as batches."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from math import ceil
from typing import Any

from parsiflow.core.fingerprint import derive_seed, value_hash
from parsiflow.options.base import Options, parse_options
from parsiflow.options.simulation import SimulateOptions
from parsiflow.options.studies import KINDS, FigureOptions

MOST_BATCHES = 500  # unless the user sets the batch size, or there are more cells

Span = tuple[int, int]
Labels = dict[str, Any]  # a cell's grid parameters and its `method`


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
        return {
            "kind": self.kind,
            "seed": self.seed,
            "simulate": self.simulate.model_dump(mode="json", exclude_defaults=True),
            "options": self.options.model_dump(mode="json", exclude_defaults=True),
            "metrics": self.metrics,
            "inputs": self.inputs,
        }

    @classmethod
    def of_description(cls, given: dict[str, Any]) -> "Cell":
        simulate = parse_options(SimulateOptions, given["simulate"])
        options = parse_options(KINDS[given["kind"]].options, given["options"])
        metrics, inputs = tuple(given["metrics"]), tuple(given["inputs"])
        return cls(given["kind"], given["seed"], simulate, options, metrics, inputs)

    @cached_property
    def key(self) -> str:
        return value_hash(self.description)

    def replicate_seeds(self, span: Span) -> Iterator[int]:
        """They do not depend on the method, so all methods meet the same data."""
        point_seed = derive_seed(self.seed, self.description["simulate"])
        return (derive_seed(point_seed, index) for index in range(*span))


@dataclass(frozen=True)
class Study:
    name: str
    kind: str
    replicates: int
    cells: list[tuple[Labels, Cell]]
    figures: list[FigureOptions]
    batch_size: int | None = None

    def description(self) -> dict[str, Any]:
        """All that decides the results, which the batch size does not."""
        return {
            "name": self.name,
            "kind": self.kind,
            "replicates": self.replicates,
            "cells": [(labels, cell.description) for labels, cell in self.cells],
            "figures": [figure.model_dump() for figure in self.figures],
        }

    @classmethod
    def of_description(cls, given: dict[str, Any]) -> "Study":
        cells = [(labels, Cell.of_description(cell)) for labels, cell in given["cells"]]
        figures = [FigureOptions(**figure) for figure in given["figures"]]
        return cls(given["name"], given["kind"], given["replicates"], cells, figures)

    def spans(self, done: Iterable[Span]) -> list[Span]:
        """Batches that cover a cell's replicates, using those that are done wherever they fit."""
        smallest = ceil(self.replicates / max(1, MOST_BATCHES // len(self.cells)))
        size = self.batch_size or max(KINDS[self.kind].batch_size, smallest)
        done_until = dict(sorted(done))
        spans, start = [], 0
        while start < self.replicates:
            later_starts = (later for later in done_until if later > start)
            stop = done_until.get(start) or min(start + size, self.replicates, *later_starts)
            spans.append((start, stop))
            start = stop
        return spans
