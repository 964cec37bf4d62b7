"""Checking a study's options and laying out its cells."""

from collections.abc import Sequence
from importlib.util import find_spec
from itertools import product
from math import prod
from typing import Any

from parsiflow.core.errors import suggestion
from parsiflow.core.fingerprint import file_checksum
from parsiflow.options.base import OptionError, Options, Place
from parsiflow.options.neutrality import NeutralityOptions
from parsiflow.options.simulation import SimulateOptions
from parsiflow.options.studies import KINDS, FigureOptions, StudyOptions
from parsiflow.pipeline.config import located, split_variants
from parsiflow.pipeline.resolve import Resolver
from parsiflow.pipeline.tasks import NULLS
from parsiflow.studies.design import Cell, Study

MOST_CELLS = 10_000


def plan_study(name: str, options: StudyOptions, seed: int, resolver: Resolver) -> Study:
    place: Place = ("studies", name)
    kind, grid = KINDS[options.kind], located(options.grid, (*place, "grid"))
    metrics = tuple(dict.fromkeys(options.metrics or kind.metrics))
    _require_among(metrics, list(kind.metrics), "metric", (*place, "metrics"))
    for i, figure in enumerate(options.figures):
        _require_among(figure.metrics, metrics, "metric", (*place, "figures", i))
        _require_among(
            [key for key in (figure.x, figure.panels) if key],
            [*grid, "method"],
            "parameter",
            (*place, "figures", i),
        )
    methods = split_variants(options.methods, set(kind.options.model_fields), (*place, "methods"))
    if not 0 < len(methods) * prod(len(values) for values, _ in grid.values()) <= MOST_CELLS:
        raise OptionError((*place, "grid"), f"points × methods must be from 1 to {MOST_CELLS:,}")
    shared = {"model": (kind.models[0], place)} | located(options.simulate, (*place, "simulate"))
    cells = []
    for point in product(*([(value, at) for value in values] for values, at in grid.values())):
        simulate = resolver.options(
            SimulateOptions, shared | dict(zip(grid, point, strict=True)), (*place, "simulate")
        )
        _require_among([simulate.model], kind.models, "model", (*place, "simulate", "model"))
        labels = {key: _label(getattr(simulate, key)) for key in grid}
        for method, values in methods.items():
            chosen = _completed(
                resolver.options(kind.options, values, (*place, "methods", method)),
                simulate,
                (*place, "methods", method),
            )
            checksums = tuple(file_checksum(resolver.project / file) for file in simulate.files())
            cells.append(
                (
                    labels | {"method": method},
                    Cell(options.kind, seed, simulate, chosen, metrics, checksums),
                )
            )
    figures = options.figures or [FigureOptions(metrics=[metric]) for metric in metrics]
    return Study(name, options.kind, options.replicates, cells, figures, options.batch_size)


def _completed(options: Options, simulate: SimulateOptions, place: Place) -> Options:
    """A neutrality test gets the null that matches the simulation, unless told otherwise."""
    if options.files():
        raise OptionError(place, "a study's methods read no files")
    if dict(options).get("tool") == "tsinfer" and not find_spec("tsinfer"):
        raise OptionError(place, "tsinfer is not installed; install parsiflow's extra 'tsinfer'")
    if not isinstance(options, NeutralityOptions):
        return options
    if not simulate.theta_mu:
        raise OptionError(place[:2], "a neutrality study needs theta_mu above 0")
    matching = {"growth": simulate.growth, "size_changes": simulate.size_changes, "nulls": NULLS}
    matching["back_ratio"] = round(simulate.back_rate / simulate.theta_mu, 9)
    return options.changed(
        **{key: value for key, value in matching.items() if key not in options.model_fields_set}
    )


def _label(value: Any) -> Any:
    return (
        value
        if isinstance(value, int | float | str)
        else ",".join(value)
        if isinstance(value, list)
        else str(value)
    )


def _require_among(names: Sequence[str], valid: Sequence[str], what: str, place: Place) -> None:
    for name in names:
        if name not in valid:
            raise OptionError(place, f"unknown {what} '{name}'{suggestion(name, valid)}")
